import { startLocal } from 'millrace/testing';
import { expect, it, onTestFinished } from 'vitest';
import { startFlakyApi } from '../../examples/api-sync/flaky-api.ts';

it('pushes every row through an outage, in batches, and falls back for the one that never goes', async () => {
  const api = await startFlakyApi();
  onTestFinished(api.close);
  const local = await startLocal('examples/api-sync/pipeline.ts', { environment: { STOCK_API: api.url } });
  onTestFinished(() => local.close());

  const { report, files, rejected } = await local.run('examples/api-sync/sample.csv');
  expect(report).toMatchObject({ status: 'succeeded', read: 60, outputs: { outcomes: { records: 58 } } });
  expect(rejected).toMatchObject([
    { line: 14, reason: 'The API knows no product OLD-013.' },
    { line: 42, stage: 'read' },
  ]);
  expect(files['outcomes.csv'].split('\n').filter((line) => line.includes('false'))).toEqual([
    'LOCKED-027,false,Error: The API answered 503.',
  ]);
  expect([api.stock.size, api.stock.get('SKU-002')]).toEqual([57, 74]);

  const sent = api.calls.flatMap(({ items }) => items);
  expect(new Set(sent.map(({ key }) => key)).size).toBe(59);
  expect(Math.max(...api.calls.map(({ items }) => items.length))).toBe(10);
  expect(api.calls.filter(({ status }) => status === 503)).toHaveLength(3);
  expect(api.calls.length).toBeLessThan(30);
});
