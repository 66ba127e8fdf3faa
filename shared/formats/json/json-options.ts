import { isText, isTextList, oneOf, type OptionRule } from '../option-rule.ts';

export interface JsonOptions {
  /**
   * The keys that lead to the array of records in a JSON document, as `'data.items'` or `['data', 'items']`.
   * With `[]` the document itself is the record.
   * @default the top of the document
   */
  path?: string | readonly string[];
  /**
   * What becomes of a JSON number with more digits than a JavaScript number holds, where no `field` reads it:
   * it is rounded, it is kept as a string, or its record is rejected.
   * @default rounded, with a warning
   */
  longDecimals?: 'round' | 'text' | 'reject';
}

export const JSON_RULES: Record<keyof JsonOptions, OptionRule> = {
  path: {
    expected: 'keys such as "data.items" or ["data", "items"]',
    accepts: (value) => (isText(value) ? isTextList(value.split('.')) : Array.isArray(value) && value.every(isText)),
    formats: ['json'],
  },
  longDecimals: { ...oneOf(['round', 'text', 'reject']), formats: ['json', 'jsonl'] },
};
