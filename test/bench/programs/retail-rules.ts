import { InvoiceLine } from '../../../examples/retail/invoice-line.ts';
import { pence } from '../../../examples/retail/pence.ts';
import { regions } from '../../../examples/retail/regions.ts';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { jsonLine } from '../../../shared/formats/json/write-json.ts';

// The retail example's parser, schema and steps, without the engine.

export const reader = createFileReader(InvoiceLine, {});

/** A file's rows as `{ line, value }`, `records` at a time. */
export async function* rowsOf(file, layout, records) {
  for await (const segment of reader.cut(file, layout, undefined, { records, bytes: 2 ** 20 })) {
    yield reader.parse(segment, layout);
  }
}

/** Gives the priced line or the rejected row as text, and neither for a line that is free of charge. */
export function priceRow({ line, value, problem }, check, totals) {
  const checked = problem === undefined ? check(value) : { reason: problem };
  if ('reason' in checked) {
    return { rejected: `${jsonLine({ line, stage: 'read', reason: checked.reason, record: value })}\n` };
  }

  const sale = checked.value;
  if (!(sale.UnitPrice > 0)) return {};
  sale.region = regions.get(sale.Country) ?? 'Other';
  sale.totalPence = pence(sale.Quantity, sale.UnitPrice);

  if (!totals.has(sale.Country)) totals.set(sale.Country, { lines: 0, totalPence: 0 });
  const total = totals.get(sale.Country);
  total.lines += 1;
  total.totalPence += sale.totalPence;
  return { lines: `${jsonLine(sale)}\n` };
}

/** One output's share of what `priceRow` gave. */
export function textOf(outcomes, output) {
  return outcomes.map((outcome) => outcome[output] ?? '').join('');
}

export function totalsCsv(totals) {
  const rows = [...totals.keys()]
    .sort((a, b) => (a < b ? -1 : 1))
    .map((country) => `${country},${totals.get(country).lines},${totals.get(country).totalPence}\n`);
  return `country,lines,totalPence\n${rows.join('')}`;
}
