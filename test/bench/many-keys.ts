import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onPipeline, succeeded, synthesizeIn } from './contenders/millrace.ts';
import { count, usageTable } from './markdown.ts';
import { mediansOver } from './medians.ts';
import { measure } from './on-cloud.ts';

const HEADER = 'account,pence\n';

/** A reduce in which every row has a key of its own, and the keys come in no order. */
export async function manyKeys({ rows, runs }, scratch) {
  const assembly = synthesizeIn(scratch, join(import.meta.dirname, 'programs/balances-pipeline.ts'));
  // An odd factor takes each 32-bit number to a different one.
  const accountOf = (row) => (Math.imul(row, 2_654_435_761) >>> 0).toString(16).padStart(8, '0');
  const lines = Array.from({ length: rows }, (_, row) => `A${accountOf(row)},${row % 10_000}\n`);
  const expected = HEADER + lines.toSorted().join('');

  const data = await mediansOver(runs, () =>
    onPipeline(assembly, async (client, cloud) => {
      const { runId } = await client.upload({ name: 'payments.csv', body: HEADER + lines.join('') });
      const figures = await measure(cloud);
      await succeeded(client, runId);
      if ((await text(await client.open(runId, 'balances.csv'))) !== expected) {
        throw new Error('The balances are not the payments in the order of their accounts.');
      }
      return figures;
    }),
  );
  return { data, tables: [usageTable(`A reduce with ${count(rows)} keys`, data)] };
}
