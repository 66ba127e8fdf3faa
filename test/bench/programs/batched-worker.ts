import { priceRow, reader } from './retail-rules.ts';
import { addTotals, putParts } from './store-results.ts';

/** A message that comes twice is added to the totals twice. */
export async function handler({ Records }) {
  await Promise.all(Records.map(({ body }) => priceMessage(JSON.parse(body))));
}

async function priceMessage({ file, layout, rows }) {
  const check = reader.checker(layout);
  const totals = new Map();
  const outcomes = rows.map((row) => priceRow(row, check, totals));
  await Promise.all([putParts(`${file}/${rows[0].line}`, outcomes), addTotals(file, totals)]);
}
