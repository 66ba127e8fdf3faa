import { pipeline, Rejection, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { range } from '../../support/results.ts';

const rows = (count, ...bad) => range(count).map((id) => ({ id, bad: bad.includes(id) }));
const lines = (listed) => listed.map(({ line }) => line);

function check(row) {
  if (row.bad) throw new Rejection('Bad.');
  return row;
}

const writing = (generate, records, options = {}) =>
  runPipeline(
    pipeline('test', (p) => p.read().transform('t', generate, options).write('out', 'jsonl')),
    records,
  );

async function* lookingAhead(all) {
  let previous;
  for await (const row of all) {
    if (previous) yield check(previous);
    previous = row;
  }
  return previous;
}

async function* flushing(all) {
  yield check(yield* lookingAhead(all));
}

async function* inFives(all) {
  const held = [];
  for await (const row of all) if (held.push(row) === 5) yield* held.splice(0).map(check);
}

async function* inStep(all) {
  for await (const row of all) yield check(row);
}

async function* checkingBehind(all) {
  let previous = {};
  for await (const row of all) {
    check(previous);
    yield (previous = row);
  }
}

describe('a generator that throws about an earlier record', () => {
  it.each([
    ['looks one ahead', lookingAhead, rows(50, 10), 11],
    ['looks one ahead, from the first row', lookingAhead, rows(50, 1), 2],
    ['looks one ahead, to the last row', lookingAhead, rows(50, 49), 50],
    ['looks one ahead in a long file', lookingAhead, rows(500, 10), 11],
    ['also checks the last row', flushing, rows(50, 10), 11],
    ['holds five rows', inFives, rows(50, 12), 15],
    ['checks the row that it has yielded', checkingBehind, rows(50, 10), 11],
  ])('blames no row and says where, when it %s', async (_, generate, records, line) => {
    const { report, rejected, outputs } = await writing(generate, records);
    expect([report.status, rejected, outputs.out]).toEqual(['failed', [], []]);
    expect(report.error).toMatch(
      new RegExp(`^Stage "t": it threw after it took line ${line}, .*cannot be told.*Bad\\.$`),
    );
  });
});

describe('a generator that throws about the record in hand', () => {
  async function* counting(all) {
    let count = 0;
    for await (const row of all) count += Number(Boolean(check(row)));
    yield count;
  }
  async function* unique(all) {
    const seen = new Set();
    for await (const row of all) {
      if (seen.has(row.id)) throw new Rejection('Again.');
      seen.add(row.id);
      yield row;
    }
  }
  async function* capped(all) {
    let taken = 0;
    for await (const row of all) yield check({ ...row, bad: ++taken > 7 });
  }

  it.each([
    ['neighbours, the first and the last ones', inStep, rows(9, 1, 4, 5, 8, 9), [1, 4, 5, 8, 9]],
    ['every row', inStep, rows(3, 1, 2, 3), [1, 2, 3]],
    ['rows of a count', counting, rows(9, 4, 8, 9), [4, 8, 9]],
    ['rows that came before', unique, [1, 2, 1, 2, 3, 3].map((id) => ({ id })), [3, 4, 6]],
  ])('rejects %s', async (_, generate, records, expected) => {
    expect(lines((await writing(generate, records)).rejected)).toEqual(expected);
  });

  it('rejects all rows past a limit, once it says that a throw is about the record', async () => {
    expect((await writing(capped, rows(10))).status).toBe('failed');
    expect(lines((await writing(capped, rows(10), { onError: 'fail' })).rejected)).toEqual([8, 9, 10]);
  });

  it('lists the record as it came', async () => {
    async function* changing(all) {
      for await (const row of all) yield check(Object.assign(row, { id: -row.id }));
    }
    expect((await writing(changing, rows(3, 2))).rejected).toMatchObject([{ record: { id: 2 } }]);
  });
});

describe('a generator that checks a trailer before a sink', () => {
  async function* totalled(all) {
    const held = [];
    for await (const row of all) {
      if (row.trailer === undefined) held.push(row);
      else if (row.trailer !== held.length) throw new Error('The trailer is wrong.');
    }
    yield* held;
  }

  async function paying(trailer, options) {
    const paid = [];
    const defined = pipeline('test', (p) =>
      p
        .read()
        .transform('t', totalled, options)
        .sink('pay', (_, { line }) => void paid.push(line)),
    );
    const { report } = await runPipeline(defined, [...rows(3), { trailer }, ...(options ? [] : rows(1))]);
    return { paid, report, warnings: validate(defined).warnings };
  }

  it('fails the run and pays nothing, when it says so', async () => {
    const { paid, report, warnings } = await paying(4, { onError: 'fail-run' });
    expect([paid, report.status, warnings]).toEqual([[], 'failed', []]);
    expect(report.error).toBe('Stage "t": it threw after it took line 4: The trailer is wrong.');
  });

  it('gives each record its own line', async () => {
    expect((await paying(3, { onError: 'fail-run' })).paid).toEqual([1, 2, 3]);
  });

  it('is warned of until it says what a throw means', async () => {
    const silent = await paying(4, undefined);
    const advice = [expect.stringMatching(/^Stage "t".*onError: 'fail-run'/)];
    expect([silent.paid, silent.warnings, silent.report.warnings]).toEqual([[1, 2, 3, 5], advice, advice]);

    const stated = await paying(4, { onError: 'fail' });
    expect([stated.paid, stated.warnings, stated.report.warnings]).toEqual([[1, 2, 3], [], []]);
  });

  it('is not warned of before an output, and is refused an unknown choice', () => {
    const findings = (options) =>
      validate(() => pipeline('test', (p) => p.read().transform('t', totalled, options).write('out', 'jsonl')));
    expect(findings({})).toEqual({ errors: [], warnings: [] });
    expect(findings({ onError: 'skip' }).errors).toEqual([expect.stringMatching(/"t": onError .*fail-run/)]);
  });
});
