import { execFileSync } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { field, fileTable, pipeline, row, runContext } from 'millrace';
import { blobOf, contentOf, runPipeline, runStage } from 'millrace/testing';
import { afterEach, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { range } from '../../support/results.ts';

// What users' own tests rely on.

const writing = (build, settings = {}) => pipeline('uses', settings, (p) => build(p.read(), p).write('out', 'jsonl'));
const mapping = (step, policy) => writing((given) => given.stage('work', (all) => all.map(step, policy)));
const outOf = async (...given) => (await runPipeline(...given)).outputs.out;
const ignore = () => undefined;

afterEach(() => vi.useRealTimers());

it('keeps Dates, Maps and bytes, and leaves the given records as they were', async () => {
  const rich = () => ({ at: new Date(0), sizes: new Map([[1, new Set([2n])]]), bytes: Buffer.from('a'), seen: 0 });
  const given = [rich()];
  const counting = pipeline('rich', (p) => {
    p.read()
      .stage('work', (all) => all.tap((record) => record.seen++))
      .sink('end', ignore);
  });

  expect((await runPipeline(counting, given)).sunk.end).toEqual([{ ...rich(), seen: 1 }]);
  expect((await runStage(counting, 'work', given)).passed).toEqual([{ ...rich(), seen: 1 }]);
  expect(given).toEqual([rich()]);
});

it('takes a blob from one call to the next', async () => {
  const louder = mapping(async (blob, { open, store }) => store(`${await text(open(blob))}!`));
  const once = await runStage(louder, 'work', [blobOf('hi')]);
  const { passed } = await runStage(louder, 'work', once.passed);
  expect(String(contentOf(passed[0]))).toBe('hi!!');
});

it('gives decide the shown record and the stage', async () => {
  const show = (number) => ({ at: new Date(number) });
  const decide = vi.fn(({ at }) => (at.getTime() === 1 ? 'reject' : 'approve'));
  const reviewed = writing((given) => given.approve('review', { timeout: '1d', show }));

  expect(await runPipeline(reviewed, [1, 2], { decide })).toMatchObject({
    outputs: { out: [2] },
    rejected: [{ line: 1, stage: 'review', reason: 'Refused by the test.', record: 1 }],
  });
  expect(decide.mock.calls).toEqual([1, 2].map((number) => [show(number), 'review']));
});

it('tells decide what an approver is told when show throws', async () => {
  const decide = vi.fn(() => 'approve');
  const show = () => Promise.reject(new Error('No name.'));
  await runPipeline(
    writing((given) => given.approve('review', { timeout: '1d', show })),
    [1],
    { decide },
  );
  expect(decide.mock.calls).toEqual([['The record cannot be shown: No name.', 'review']]);
});

it('checks the reply to an ask', async () => {
  const options = { timeout: '1d', request: ({ id }) => id, reply: z.object({ day: z.number() }), into: 'slot' };
  const decide = (id) => ({ reply: { day: id === 1 ? 5 : 'Monday' } });
  const { outputs, rejected, failed } = await runPipeline(
    writing((given) => given.ask('book', options)),
    [{ id: 1 }, { id: 2 }],
    { decide },
  );
  expect(outputs.out).toEqual([{ id: 1, slot: { day: 5 } }]);
  expect([...rejected, ...failed]).toMatchObject([{ line: 2, stage: 'book' }]);
});

it("reads each call's own files, and says when one is not given", async () => {
  const from = fileTable(row({ id: field.text(), name: field.text() }), { file: 'names.csv', by: ({ id }) => id });
  const naming = writing((given) =>
    given.stage('name', (all) => all.lookup({ key: ({ id }) => id, from, into: 'found' })),
  );
  for (const name of ['Ash', 'Birch']) {
    const files = { 'names.csv': `id,name\na,${name}\n` };
    expect(await outOf(naming, [{ id: 'a' }], { files })).toMatchObject([{ found: { name } }]);
  }
  expect((await runPipeline(naming, [{ id: 'a' }])).failed[0].reason).toContain(
    'The test has not given it under files.',
  );
});

it('gives the records to the source that is named, and the upload to run context', async () => {
  const uses = { upload: runContext('upload', (upload) => upload) };
  const two = pipeline('two', (p) => {
    p.read().write('read', 'jsonl');
    p.receive({ name: 'web' })
      .stage('work', { uses }, (all) => all.map((_, context) => context.uses.upload))
      .write('received', 'jsonl');
  });
  const upload = { key: 'north/a.csv', bytes: 5, metadata: { plan: 'gold' } };
  const { outputs } = await runPipeline(two, [1], { to: 'web', upload });
  expect(outputs).toEqual({ read: [], received: [{ bucket: 'input', ...upload }] });
});

it('lists in source order what reached a table, a queue, or a sink that is ordered by key', async () => {
  const records = range(12).map((number) => ({ id: `${number}`, group: number % 5 }));
  const ends = pipeline('ends', { parcelSize: 5 }, (p) => {
    const given = p.read();
    given.toTable('table', { partitionKey: 'id' });
    given.toQueue('queue');
    given.sink('keyed', ignore, { ordered: ({ group }) => group });
  });
  expect((await runPipeline(ends, records)).sunk).toEqual({ table: records, queue: records, keyed: records });
});

it('drops no parcel, and does not call the cleanUp hook', async () => {
  const cleanUp = vi.fn();
  const bounded = pipeline('bounded', { parcelSize: 1, cleanUp }, (p) => {
    p.read().sink('end', ignore, { capacity: 1, whenFull: 'drop-oldest' });
  });
  expect((await runPipeline(bounded, range(5))).sunk.end).toEqual(range(5));
  expect(cleanUp).not.toHaveBeenCalled();
});

it('needs no timer for retries, rate limits, approvals or timed batches, and leaves none', async () => {
  vi.useFakeTimers();
  const busy = (number, { attempt }) => (attempt < 3 ? Promise.reject(new Error('Busy.')) : number);
  const patient = pipeline('patient', (p) => {
    p.read()
      .stage('work', (all) => all.map(busy, { retry: { attempts: 3, delay: '10m' }, rateLimit: { calls: 1 } }))
      .approve('review', { timeout: '1d' })
      .batch('pairs', { size: 2, maxWait: '1h' })
      .sink('end', ignore);
  });
  expect((await runPipeline(patient, range(3))).sunk.end).toEqual([[1, 2], [3]]);
  expect(vi.getTimerCount()).toBe(0);
});

it('keeps ten thousand records in order', async () => {
  expect(
    await outOf(
      mapping(async (number) => number + 1),
      range(10_000),
    ),
  ).toEqual(range(10_000, 2));
});

it('loads no AWS SDK and no parser of files', () => {
  const program = `
    import { createRequire } from 'node:module';
    import { pipeline } from './shared/index.ts';
    import { runPipeline } from './infra/testing/index.ts';
    const ends = pipeline('ends', (p) => {
      const approved = p.read().approve('review', { timeout: '1d' });
      approved.toQueue('queue');
      approved.toTable('table', { partitionKey: 'id' });
    });
    const { status } = await runPipeline(ends, [{ id: 'a' }]);
    const loaded = Object.keys(createRequire(import.meta.url).cache).filter((file) => /node_modules.@?(aws|smithy|iconv|yauzl)/.test(file));
    console.log(JSON.stringify({ status, loaded }));`;
  const printed = execFileSync(process.execPath, ['--import', 'tsx', '--input-type', 'module', '--eval', program]);
  expect(JSON.parse(String(printed))).toEqual({ status: 'succeeded', loaded: [] });
});
