import { quoted } from './quoted.ts';

export const FORMATS = ['csv', 'tsv', 'jsonl', 'json', 'lines', 'xlsx'] as const;
export type FormatName = (typeof FORMATS)[number];

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
export const isTextList = (value: unknown) => Array.isArray(value) && value.length > 0 && value.every(isText);

export interface OptionRule {
  expected: string;
  accepts: (value: unknown) => boolean;
  /** The formats in which the option has an effect; all when absent. */
  formats?: FormatName[];
}

export const oneOf = (allowed: readonly unknown[]): OptionRule => ({
  expected: `one of ${allowed.map(quoted).join(', ')}`,
  accepts: (value) => allowed.includes(value),
});
