import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { connect, type Client } from '../../shared/client/index.ts';
import { ROOT } from '../support/command.ts';
import { all, range, resultsOf, unbalanced } from '../support/results.ts';

const SAMPLE = readFileSync(join(ROOT, 'examples/retail/sample.csv'), 'utf8');
const HEADER = SAMPLE.slice(0, SAMPLE.indexOf('\n') + 1);

let client: Client;
const begun: string[] = [];

beforeAll(async () => {
  client = await connect({ stack: process.env.MILLRACE_STACK, pipeline: 'retail' });
});

// A test that fails must not leave its approvals in someone's inbox.
afterAll(() => Promise.all(begun.map((runId) => client.cancel(runId))));

async function upload(name: string, body: string): Promise<string> {
  const { runId } = await client.upload({ name: `deployed-test/${name}`, body });
  begun.push(runId);
  return runId;
}

async function heldIn(runId: string) {
  const { status } = await client.wait(runId, { orWaiting: true });
  expect(status).toBe('waiting');
  return (await all(client.approvals(runId))).sort((a, b) => a.line - b.line);
}

it('takes the sample through one approval and one refusal', async () => {
  const runId = await upload('a sample + more.csv', SAMPLE);
  const [boards, cans, ...others] = await heldIn(runId);
  expect([boards.line, cans.line, others]).toEqual([5, 14, []]);

  const by = await client.identity();
  const approved = await client.decide(boards.id, 'approve');
  expect(approved).toMatchObject({ result: 'accepted', decision: { outcome: 'approved', by } });
  await client.decide(cans.id, 'reject', { comment: 'Too many cans' });
  expect((await client.decide(cans.id, 'approve')).result).toBe('already decided');

  const { report, lines, rejected, texts } = await resultsOf(client, await client.wait(runId));
  expect(report).toMatchObject({ status: 'succeeded', read: 14, filtered: 1, rejected: 3, failed: 0 });
  expect(unbalanced(report)).toEqual([]);
  expect(lines.map((line) => line.totalPence)).toEqual([2550, 2520, 2385, 60_000, 5040, 1650, 3600, 7600, -2500, 1700]);
  expect(rejected.map(({ line }) => line)).toEqual([9, 11, 14]);
  expect(rejected[2].reason).toContain('Too many cans');
  expect(texts['by-country.csv'].trimEnd().split(/\r?\n/)).toEqual([
    'country,lines,totalPence',
    'EIRE,1,7600',
    'France,3,62540',
    'Germany,1,3600',
    'Iceland,1,1700',
    'United Kingdom,4,9105',
  ]);

  expect((await client.trace(runId, 5)).outcome).toBe('delivered');
  await expect
    .poll(async () => (await all(client.runs())).map((run) => run.runId), { timeout: 30_000 })
    .toContain(runId);
});

it('keeps the order and the totals of a file of many parcels', async () => {
  const invoices = range(30_000).map(String);
  const rows = invoices.map((invoice) => `${invoice},A1,MUG,2,2026-03-02 09:05:00,1.25,,France\n`);
  const runId = await upload('many.csv', HEADER + rows.join(''));

  const { report, lines, texts } = await resultsOf(client, await client.wait(runId));
  expect(report).toMatchObject({ status: 'succeeded', read: 30_000, rejected: 0, failed: 0 });
  expect(lines.map((line) => line.InvoiceNo)).toEqual(invoices);
  expect(texts['by-country.csv']).toContain('France,30000,7500000');
});

it('cancels a waiting run, and withdraws its approvals', async () => {
  const runId = await upload('cancelled.csv', SAMPLE);
  const [held] = await heldIn(runId);

  expect((await client.cancel(runId)).status).toBe('cancelled');
  expect((await client.decide(held.id, 'approve')).result).toBe('withdrawn');
});

it('fails a file that lacks the columns, and says which', async () => {
  const report = await client.wait(await upload('other.csv', 'name,age\nAda,36\n'));

  expect(report).toMatchObject({ status: 'failed', error: expect.stringContaining('InvoiceNo') });
});
