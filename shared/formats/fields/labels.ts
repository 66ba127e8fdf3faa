import { Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { hundredth } from './exact-number.ts';
import { plainCharacters } from './read-number.ts';
import type { Kind } from './rules.ts';

export interface SideOptions {
  /**
   * Which of `120.00 DR` and `120.00 CR` is below zero: `'DR'` on a bank statement, `'CR'` in a ledger.
   * @default both are rejected
   */
  negative?: 'DR' | 'CR';
}

/** What a field makes of the labels that may stand beside a number. */
export interface LabelOptions extends SideOptions {
  /**
   * Whether `15%` is the fraction 0.15 or 15 points. A number without the sign is read as it is.
   * @default a percentage is rejected
   */
  percent?: 'fraction' | 'points';
}

export const LABEL_KINDS: Record<keyof LabelOptions, Kind> = {
  negative: ['"DR" or "CR"', (value) => value === 'DR' || value === 'CR'],
  percent: ['"fraction" or "points"', (value) => value === 'fraction' || value === 'points'],
};

export type Label = '%' | 'DR' | 'CR';

const BEFORE = /^(%|(?:debit|credit|dr|db|cr)(?!\p{L}))\.?/iu;
const AFTER = /(%|(?<!\p{L})(?:debit|credit|dr|db|cr))\.?$/iu;
/** S and H are the German Soll and Haben. */
const LETTER = /(?<!\p{L})[DCSH]$/u;

const PERCENTAGE = new Misfit(
  'a percentage can be read in two ways. Set the percent option of field.decimal() to "fraction", for 15% as 0.15, ' +
    'or to "points", for 15',
);
const NO_SIDE = new Misfit(
  'either a debit or a credit could be below zero. Set the negative option of field.money() or field.decimal() to "DR" or "CR"',
);
const SIGNED_TWICE = new Misfit('expected either a minus sign or DR or CR, not both');
const NO_PERCENT_SIGN = {
  finding: 'has a number without a percent sign among percentages',
  advice: 'It is read as it is. If it is a percentage, add the sign with the clean option of the field.',
};
const UNLABELLED = {
  finding: 'has an amount with neither DR nor CR among amounts that are labelled as above zero',
  advice: 'It is read as above zero too. If it is not, add its label with the clean option of the field.',
};

/**
 * Takes a percent sign, or the label of a debit or a credit, off a number.
 *
 * @param isAmount whether a letter alone is such a label, and not a unit as in `20 C`
 */
export function splitLabel(value: string, isAmount: boolean): { rest: string; label: Label } | undefined {
  const text = plainCharacters(value);
  // Accounts write a loss as (15%).
  const inner = /^\((.*%)\)$/.exec(text)?.[1];
  if (inner !== undefined) return { rest: `(${inner.slice(0, -1)})`, label: '%' };

  const match = BEFORE.exec(text) ?? AFTER.exec(text) ?? (isAmount ? LETTER.exec(text) : null);
  if (!match) return undefined;
  const rest = (text.slice(0, match.index) + text.slice(match.index + match[0].length)).trim();
  return { rest, label: match[1] === '%' ? '%' : /^[ds]/i.test(match[0]) ? 'DR' : 'CR' };
}

/** Whether the options say what this label means. */
export function takesLabel({ percent, negative }: LabelOptions, label: Label): boolean {
  return (label === '%' ? percent : negative) !== undefined;
}

export function labelled(number: string, label: Label, { percent, negative }: LabelOptions): string | Misfit {
  if (label === '%') return percent === undefined ? PERCENTAGE : percent === 'fraction' ? hundredth(number) : number;
  if (negative === undefined) return NO_SIDE;
  if (number.startsWith('-')) return SIGNED_TWICE;
  return label === negative ? `-${number}` : number;
}

/** Where other values have a label, one without may mean something else by it. */
export function unlabelled(number: string, { percent }: LabelOptions, convention: Convention): Reading<string> {
  if (!convention.labelled || Number(number) === 0) return number;
  if (percent !== undefined) return new Doubtful(number, NO_PERCENT_SIGN);
  return number.startsWith('-') ? number : new Doubtful(number, UNLABELLED);
}
