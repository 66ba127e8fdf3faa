import type { Doubt } from '../../records/doubts.ts';
import { quoted } from '../quoted.ts';
import type { Dialect, Table } from '../reading.ts';

const trusting = ({ singleQuotes }: Dialect) => (singleQuotes ? '"single"' : 'true');

/** Parsing cannot see past its segment, so one message serves whether or not a quote follows further down. */
export function unclosedQuote(dialect: Dialect): string {
  if (!dialect.wary)
    return 'The row has a quote that never closes. If it is plain text, set the quotes option to false.';
  return (
    'The row has a quote that never closes, or only after lines that look like rows. ' +
    `Set the quotes option to false if quotes are plain text, or to ${trusting(dialect)} if such lines are one value.`
  );
}

export const linesLikeRows = (dialect: Dialect): Doubt => ({
  finding: 'A quoted value has lines that look like rows',
  advice: `It is read as one value. Set the quotes option to ${trusting(dialect)} if it is, or to false if quotes are plain text.`,
});

export const ESCAPED_ALONE: Doubt = {
  finding: 'A backslash is read as escaping a quote',
  advice: 'Other rows keep their backslashes. Set the escape option to "backslash" or "none" to read all rows alike.',
};

export const CUT_SHORT: Doubt = {
  finding: 'The file ends in a row with too few fields and no line break',
  advice: 'It may have been cut short. Set the shortRows option to "fill" or "reject" to say what such a row is.',
};

export const ANOTHER_TABLE: Doubt = {
  finding: 'Another table seems to start, with words above the numbers after an empty row',
  advice: 'Its rows are read under the first header. If they do not belong there, give that table its own file.',
};

export const totalsRow = (label: string): Doubt => ({
  finding: `A row near the end starts with ${quoted(label)}`,
  advice:
    'It is read like any other. Set the totalRows option to "reject" if it sums or counts the rest, or else to "keep".',
});

export function totalsProblem(label: string | undefined, { totalRows }: Table): string | undefined {
  return label && totalRows === 'reject' ? `The row is a total or a trailer, labelled ${quoted(label)}.` : undefined;
}
