import { isText, isTextList, type OptionRule } from '../option-rule.ts';

export interface JsonOptions {
  /**
   * The keys that lead to the array of records in a JSON document, as `'data.items'` or `['data', 'items']`.
   * With `[]` the document itself is the record.
   * @default the top of the document
   */
  path?: string | readonly string[];
}

export const JSON_RULES: Record<keyof JsonOptions, OptionRule> = {
  path: {
    expected: 'keys such as "data.items" or ["data", "items"]',
    accepts: (value) => (isText(value) ? isTextList(value.split('.')) : Array.isArray(value) && value.every(isText)),
    formats: ['json'],
  },
};
