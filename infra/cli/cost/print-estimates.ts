import type { CostEstimate, PRICE_BASIS } from '../../local/cost.ts';
import { count, print, table } from '../terminal.ts';

export interface Estimates {
  rows: number;
  sampleRows: number;
  prices: typeof PRICE_BASIS;
  run: CostEstimate;
  idleMonth: CostEstimate;
  notes: string[];
}

export function printEstimates({ rows, sampleRows, prices, run, idleMonth, notes }: Estimates): void {
  printEstimate(`One file of ${count(rows, 'row')}, from a sample of ${count(sampleRows)}`, run);
  printEstimate('The stack for a month, apart from its runs', idleMonth);
  for (const note of notes) print(note);
  print(`These are estimates from ${prices.region} list prices of ${prices.date}, without storage or free allowances.`);
}

function printEstimate(title: string, { totalUsd, lines }: CostEstimate): void {
  const rows = lines.map(({ item, quantity, unit, usd }) => [item, `${amount(quantity)} ${unit}`, dollars(usd)]);
  print(`${title}: about ${dollars(totalUsd)}`);
  for (const line of table(['item', 'quantity', 'cost'], rows)) print(`  ${line}`);
  print();
}

function amount(quantity: number): string {
  return quantity.toLocaleString(
    'en-US',
    quantity < 100 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 },
  );
}

/** Cents from ten of them on, and two significant digits below that. */
function dollars(usd: number): string {
  const digits = usd < 0.1 ? { maximumSignificantDigits: 2 } : {};
  return usd.toLocaleString('en-US', { style: 'currency', currency: 'USD', ...digits });
}
