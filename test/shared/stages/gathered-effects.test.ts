import { pipeline, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { raise } from '../../support/one-stage.ts';
import { range } from '../../support/results.ts';

const rows = range(5, 0).map((id) => ({ id }));
const ignore = () => undefined;

async function* counted(all) {
  let n = 0;
  for await (const _ of all) n++;
  yield { n };
}

async function* same(all) {
  yield* all;
}

describe('two gathers that give the same and are merged', () => {
  it.each([
    ['generators that yield at their end', 2, (s, name) => s.transform(name, counted)],
    ['generators that yield as they go', 10, (s, name) => s.transform(name, same)],
    ['batches', 6, (s, name) => s.batch(name, { size: 2 })],
    ['groups', 2, (s, name) => s.groupAdjacent(name, () => name)],
    ['approvals of the run', 10, (s, name) => s.approveRun(name, { timeout: '1h' })],
  ])('have an idempotency key for each record: %s', async (_, records, gather) => {
    const keys = [];
    const defined = pipeline('test', (p) => {
      const s = p.read();
      p.merge(gather(s, 'a'), gather(s, 'b')).sink(
        'post',
        (_record, context) => void keys.push(context.idempotencyKey),
      );
    });
    await runPipeline(defined, rows);
    expect([keys.length, new Set(keys).size]).toEqual([records, records]);
  });
});

describe('an ordered sink behind a stage that fails a record', () => {
  async function delivering(onGap, failing = 1) {
    const price = (row) => (row.id === failing ? Promise.reject(new Error('Down.')) : row);
    const defined = pipeline('test', (p) =>
      p
        .read()
        .stage('price', (steps) => steps.map(price))
        .sink('book', ignore, { ordered: () => 'k', onGap }),
    );
    const { sunk, report } = await runPipeline(defined, rows);
    return [sunk.book.map(({ id }) => id), report.status, validate(defined).warnings, report.warnings];
  }

  it('waits for the redrive, when it says so', async () => {
    expect(await delivering('wait')).toEqual([[], 'partial', [], [expect.stringMatching(/"book" was held back.* 4 /)]]);
    expect(await delivering('wait', -1)).toEqual([[0, 1, 2, 3, 4], 'succeeded', [], []]);
  });

  it('goes on, with a warning unless it says so', async () => {
    const advice = [expect.stringMatching(/^Stage "book".*onGap: 'wait'/)];
    expect(await delivering(undefined)).toEqual([[0, 2, 3, 4], 'partial', advice, advice]);
    expect(await delivering(undefined, -1)).toEqual([[0, 1, 2, 3, 4], 'succeeded', advice, []]);
    expect(await delivering('deliver')).toEqual([[0, 2, 3, 4], 'partial', [], []]);
  });

  it('is the only kind of sink that takes onGap', () => {
    const { errors } = validate(() => pipeline('test', (p) => p.read().sink('book', ignore, { onGap: 'wait' })));
    expect(errors).toEqual([expect.stringContaining('onGap is for an ordered sink')]);
  });
});

it('warns that a redrive will shift the batches that an effect has got', async () => {
  async function warningsOf(failing, end) {
    const price = (row) => (row.id === failing ? Promise.reject(new Error('Down.')) : row);
    const defined = pipeline('test', (p) =>
      end(
        p
          .read()
          .stage('price', (steps) => steps.map(price))
          .batch('pairs', { size: 2 }),
      ),
    );
    return (await runPipeline(defined, rows)).report.warnings;
  }
  const posted = (pairs) => pairs.sink('post', ignore);
  expect(await warningsOf(1, posted)).toEqual([expect.stringMatching(/^Stage "pairs" .* new idempotency keys/)]);
  expect([await warningsOf(-1, posted), await warningsOf(1, (pairs) => pairs.write('out', 'jsonl'))]).toEqual([[], []]);
});

describe('results that lack a record which failed', () => {
  const down = (row) => (row.id === 1 ? raise(new Error('Down.')) : row);
  const priced = (s) => s.stage('price', (steps) => steps.map(down));
  const count = { initial: () => 0, add: (n) => n + 1, combine: (a, b) => a + b };
  const summed = (s) => priced(s).reduce('sum', count);
  const failingInAdd = (s) => s.reduce('sum', { ...count, add: (n, row) => down(row) && n + 1 });
  const transformed = (s) => priced(s).transform('sum', counted, { onError: 'fail-run' });

  async function warningsOf(build, options = {}) {
    const defined = pipeline('test', options, (p) => build(p.read()));
    return { check: validate(defined).warnings, report: (await runPipeline(defined, rows)).report.warnings };
  }

  it.each([
    ['before a reduce', summed],
    ['in a reduce', failingInAdd],
    ['before a generator', transformed],
  ])('are named in the report when it failed %s, unless that is accepted', async (_, gather) => {
    const paid = (s) => gather(s).sink('pay', ignore);
    expect((await warningsOf(paid)).report).toEqual([expect.stringMatching(/^Stage "sum" .* another idempotency key/)]);
    expect((await warningsOf(paid, { accept: ['incomplete-totals'] })).report).toEqual([]);
    expect((await warningsOf((s) => gather(s).write('out', 'jsonl'))).report).toEqual([]);
  });

  it('are not said to get another key from a sink that has its own', async () => {
    const warning = [expect.stringMatching(/under the idempotencyKey of "pay"\. .* for a repeat/)];
    const paid = (s) => summed(s).sink('pay', ignore, { policy: { idempotencyKey: () => 'all' } });
    expect(await warningsOf(paid)).toEqual({ check: warning, report: warning });
  });

  it.each([summed, failingInAdd])('are kept by no transaction, and no sink that waits (%#)', async (gather) => {
    const acts = [];
    const act = () => void acts.push('act');
    const committed = (s) => gather(s).to('load', { name: 'db', deliver: ignore, commit: act });
    const waiting = (s) => gather(s).sink('pay', act, { ordered: true, onGap: 'wait' });
    expect(await warningsOf(committed)).toEqual({ check: [], report: [] });
    expect(await warningsOf(waiting)).toEqual({ check: [], report: [expect.stringContaining('"pay" was held back')] });
    expect(acts).toEqual([]);
  });
});
