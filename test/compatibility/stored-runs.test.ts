import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { all } from '../support/results.ts';
import { usePipeline } from '../support/use-pipeline.ts';
import { restore, shiftTimes } from './restore.ts';

const text = readFileSync(join(import.meta.dirname, 'format-1.json'), 'utf8');
const { ended, open, report: storedReport, messages, items, objects } = JSON.parse(text);
const storedAt = storedReport.endedAt;

const now = Date.now();
const firstReport = JSON.parse(shiftTimes(JSON.stringify(storedReport), storedAt, now));
const MONTH_MS = 30 * 86_400_000;

const stack = usePipeline('test/compatibility/pipeline.ts');

const LONG = `GB${'.'.repeat(3000)}`;
const HEADER = 'id,at,country,total\n9007199254740993,2026-03-01T09:00:00.000Z,GB,1250\n';
const NORWAY = '2,2026-03-02T09:00:00.000Z,NO,700\n';
const rest = (total) => `5,2026-03-05T09:00:00.000Z,FR,${total}\n6,2026-03-06T09:00:00.000Z,${LONG},300\n`;

beforeAll(() => restore(stack, { storedAt, items, objects }, { now }));

describe('a run that was stored in format version 1', () => {
  it('is listed, and opens with its report, its results and the story of a row', async () => {
    expect((await all(stack.client.runs())).map(({ runId }) => runId)).toEqual([open, ended]);
    const { report, texts, rejected, failed } = await stack.results(ended);
    expect(report).toEqual(firstReport);
    expect(report).toMatchObject({ version: 1, status: 'partial', read: 6, filtered: 1 });
    expect([texts['orders.csv'], rejected[0].line, failed[0].line]).toEqual([HEADER + rest(80_000), 4, 3]);

    const trace = await stack.client.trace(ended, 6);
    expect([trace.outcome, JSON.stringify(trace.events)]).toEqual(['delivered', expect.stringContaining('finance')]);
  });

  it('is redriven on the code that is deployed now, but not once its window has closed', async () => {
    await restore(stack, { storedAt, items }, { now: now - MONTH_MS });
    await expect(stack.client.redrive(ended)).rejects.toThrow('Its redrive window has closed.');

    await restore(stack, { storedAt, items }, { now });
    const { report, texts, sums } = await stack.redrive(ended);
    expect([report.status, report.revision]).toEqual(['succeeded', 2]);
    expect(texts['orders.csv']).toBe(HEADER + NORWAY + rest(80_000));
    expect(sums.map(({ value }) => value)).toEqual([80_000, 1250, 300, 700]);
    expect(await stack.client.status(ended, { revision: 1 })).toEqual(firstReport);
  });

  it('goes on from the parcels that were in its queue', async () => {
    await restore(stack, { storedAt, messages: messages.map((body) => ({ stage: 'price', body })) }, { now });
    const { report, texts } = await stack.results(open);
    expect([report.status, texts['orders.csv']]).toEqual(['succeeded', HEADER + NORWAY + rest(800)]);
  });
});
