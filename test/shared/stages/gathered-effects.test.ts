import { pipeline, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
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
