import { pipeline, Rejection, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';
import { range, unbalanced } from '../../support/results.ts';

const rows = (count) => range(count).map((id) => ({ id }));
const ignore = () => undefined;
const COUNT = { initial: () => 0, add: (count) => count + 1, combine: (a, b) => a + b };
const THIRDS = { ...COUNT, key: ({ id }) => id % 3 };

const refuse = (isBad) => (record) => {
  if (isBad(record)) throw new Rejection('Bad.');
  return record;
};
const rejecting = (stream, isBad, name = 'check') => stream.stage(name, (steps) => steps.map(refuse(isBad)));
const copied = (stream, times) => stream.stage('copy', (steps) => steps.flatMap((row) => range(times).map(() => row)));
const unbatched = (stream, name = 'apart') => stream.stage(name, (steps) => steps.unbatch());
const seventh = ({ id }) => id === 7;
const always = () => true;

async function run(tolerance, build, count = 100, options = {}) {
  const defined = pipeline('test', { tolerance, parcelSize: 30, capacity: 8 }, (p) => build(p.read(), p));
  const result = await runPipeline(defined, rows(count), options);
  expect(unbalanced(result.report)).toEqual([]);
  return result;
}

describe('a tolerance is about source rows', () => {
  const CASES: Record<string, [bad: number, build: (s, p) => { write(name, format): void }]> = {
    'every batch': [100, (s) => rejecting(s.batch('b', { size: 40 }), always)],
    'the last, short batch': [20, (s) => rejecting(s.batch('b', { size: 40 }), (batch) => batch.length < 40)],
    'a group': [
      7,
      (s) =>
        rejecting(
          s.groupAdjacent('g', ({ id }) => id <= 7),
          ({ key }) => key,
        ),
    ],
    'a record of a batch that was taken apart': [1, (s) => rejecting(unbatched(s.batch('b', { size: 40 })), seventh)],
    'a batch of a batch of batches': [
      10,
      (s) => rejecting(unbatched(s.batch('b', { size: 10 }).batch('c', { size: 3 })), (batch) => batch.some(seventh)),
    ],
    'a total': [33, (s) => rejecting(s.reduce('sum', THIRDS), ({ key }) => key === 0)],
    'a total without combine': [
      34,
      (s) => rejecting(s.reduce('sum', { ...THIRDS, combine: undefined }), ({ key }) => key === 1),
    ],
    'a total of parts': [33, (s) => rejecting(copied(s, 4).reduce('sum', THIRDS), ({ key }) => key === 0)],
    'the parts of a total': [33, (s) => rejecting(copied(s.reduce('sum', THIRDS), 4), ({ key }) => key === 0)],
    'a total of totals': [
      67,
      (s) =>
        rejecting(
          s.reduce('sum', THIRDS).reduce('all', { ...COUNT, key: ({ key }) => Math.sign(key) }),
          ({ key }) => key === 1,
        ),
    ],
    'a total of batches': [
      80,
      (s) =>
        rejecting(
          s.batch('b', { size: 40 }).reduce('sum', { ...COUNT, key: ({ length }) => length }),
          ({ key }) => key === 40,
        ),
    ],
    'a total whose result throws': [
      33,
      (s) => s.reduce('sum', { ...THIRDS, result: (_, key) => refuse((own) => own === 0)(key) }),
    ],
    'all parts of one row': [1, (s) => rejecting(copied(s, 50), seventh)],
    'the parts of many rows': [50, (s) => rejecting(copied(s, 3), ({ id }) => id % 2 === 0)],
    'the batches of one row': [1, (s) => rejecting(copied(s, 6).batch('b', { size: 2 }), (pair) => pair.some(seventh))],
    'both copies of a fan-out': [1, (s, p) => p.merge(rejecting(s, seventh), rejecting(s, seventh, 'again'))],
    'a row on either side of a gather': [
      1,
      (s, p) => p.merge(rejecting(s, seventh), rejecting(s.approveRun('sign', { timeout: '1h' }), seventh, 'again')),
    ],
    'a row in both branches of a parallel': [
      1,
      (s) => s.parallel('both', { a: (steps) => steps.map(refuse(seventh)), b: (steps) => steps.map(refuse(seventh)) }),
    ],
    'all that a generator made of one row': [
      1,
      (s) =>
        rejecting(
          s.transform('twice', async function* (all) {
            for await (const row of all) yield* [{ ...row }, { ...row }];
          }),
          seventh,
        ),
    ],
    'every total, after a filter': [
      99,
      (s) =>
        rejecting(
          s
            .stage('drop', (steps) => steps.filter((row) => !seventh(row), 'unwanted'))
            .reduce('sum', { ...COUNT, key: ({ id }) => id % 3 }),
          always,
        ),
    ],
    'the only total': [100, (s) => rejecting(s.reduce('sum', COUNT), always)],
  };

  it.each(Object.entries(CASES))('when what is rejected is %s', async (_, [bad, build]) => {
    const under = async (tolerance) => (await run(tolerance, (s, p) => build(s, p).write('out', 'jsonl'))).report;
    const counted = `${bad} of 100 records were rejected or failed, and the tolerance is`;
    expect((await under({ count: bad, share: bad / 100 })).status).toBe('succeeded');
    expect((await under({ share: (bad - 1) / 100 })).error).toBe(`${counted} a share of ${(bad - 1) / 100}.`);
  });

  it('counts the rows of a batch that failed', async () => {
    const down = () => Promise.reject(new Error('Down.'));
    const { report } = await run({ count: 5 }, (s) => s.batch('b', { size: 50 }).sink('post', down));
    expect([report.failed, report.error]).toEqual([2, expect.stringMatching(/^100 of 100 .* is 5\.$/)]);
  });
});

describe('with no tolerance, a run', () => {
  const drop = (s) => s.stage('drop', (steps) => steps.filter(() => false, 'unwanted'));

  it.each(
    Object.entries({
      batches: (s) => rejecting(s.batch('b', { size: 40 }), always),
      totals: (s) => rejecting(s.reduce('sum', { ...COUNT, key: ({ id }) => id % 3 }), always),
      'rows, though a reduce makes a total of none': (s) => rejecting(s, always).reduce('sum', COUNT),
      'rows, though their other copies are filtered': (s, p) => p.merge(rejecting(s, always), drop(s)),
    }),
  )('fails when it rejects all %s', async (_, build) => {
    const { report } = await run(undefined, (s, p) => build(s, p).write('out', 'jsonl'));
    expect(report).toMatchObject({ status: 'failed', error: expect.stringContaining('Every record was rejected') });
  });

  it.each(
    Object.entries({
      'in a batch': (s) => s.batch('b', { size: 40 }),
      'in a total': (s) => s.reduce('sum', COUNT),
      filtered: drop,
      'taken by a generator that yields nothing': (s) =>
        s.transform('quiet', async function* (all) {
          for await (const row of all) if (row.id < 0) yield row;
        }),
    }),
  )('succeeds when its good rows are %s', async (_, build) => {
    const { status } = await run(undefined, (s) => build(rejecting(s, seventh)).write('out', 'jsonl'));
    expect(status).toBe('succeeded');
  });

  it('delivers no total when it has rejected every row', async () => {
    const { status, sunk } = await run(undefined, (s) =>
      rejecting(s, always).reduce('sum', COUNT).sink('post', ignore),
    );
    expect([status, sunk.post]).toEqual(['failed', []]);
  });

  it('delivers the total of an empty file', async () => {
    const { status, sunk } = await run(undefined, (s) => s.reduce('sum', COUNT).sink('post', ignore), 0);
    expect([status, sunk.post]).toEqual(['succeeded', [0]]);
  });
});

describe('behind a gather', () => {
  const EFFECTS = {
    'an ordered sink': (s, act) => s.sink('pay', act, { ordered: true }),
    'a sink after a batch': (s, act) => s.batch('b', { size: 10 }).sink('pay', act),
    'a tap after a reduce': (s, act) =>
      s
        .reduce('sum', COUNT)
        .stage('tell', (steps) => steps.tap(act))
        .write('out', 'jsonl'),
    approveRun: (s) => s.approveRun('sign', { timeout: '1h' }).write('out', 'jsonl'),
    'an approval of batches': (s) =>
      s.batch('b', { size: 10 }).approve('sign', { timeout: '1h' }).write('out', 'jsonl'),
  };

  async function acting(tolerance, build) {
    let acts = 0;
    const act = () => (acts++, 'approve');
    const result = await run(tolerance, (s) => build(s, act), 100, { decide: act });
    return { ...result, acts };
  }

  it.each(Object.entries(EFFECTS))('%s starts only in a run that is within its tolerance', async (_, end) => {
    function build(s, act) {
      const checked = rejecting(s, seventh);
      checked.write('good', 'jsonl');
      end(checked, act);
    }
    const { acts, report, outputs, rejected, failed } = await acting({ count: 0 }, build);
    expect([acts, report.read, outputs.good.length, rejected.length, failed]).toEqual([0, 100, 99, 1, []]);
    expect(report.error).toBe('1 of 100 records were rejected or failed, and the tolerance is 0.');
    expect(report.warnings[0]).toContain('was held back, because the run was past its tolerance');

    const within = await acting({ share: 0.01 }, build);
    expect([within.status, within.acts > 0]).toEqual(['succeeded', true]);
  });

  it('nothing starts when the gather itself rejects one row too many', async () => {
    async function* checked(all) {
      for await (const row of all) yield refuse(seventh)(row);
    }
    const { acts, report } = await acting({ count: 0 }, (s, act) => s.transform('t', checked).sink('pay', act));
    expect([acts, report.status, report.stages.t]).toMatchObject([0, 'failed', { in: 100, out: 0, rejected: 1 }]);
  });

  it('a reduce gives no total of what was held back, and one with no effect near it gives its own', async () => {
    const { outputs } = await run({ count: 0 }, (s) => {
      const checked = rejecting(s, seventh);
      checked.approveRun('sign', { timeout: '1h' }).reduce('held', COUNT).write('held', 'jsonl');
      checked.reduce('free', COUNT).write('free', 'jsonl');
    });
    expect(outputs).toEqual({ held: [], free: [99] });
  });
});

describe('an effect that cannot wait for the tolerance', () => {
  const warningsOf = (tolerance, build) => validate(pipeline('test', { tolerance }, (p) => build(p.read()))).warnings;
  const plain = (s) => rejecting(s, seventh).sink('pay', ignore);

  it.each([
    plain,
    (s) => s.batch('b', { size: 2, maxWait: '1s' }).sink('pay', ignore),
    (s) => rejecting(s.batch('b', { size: 2 }), always).sink('pay', ignore),
    (s) => s.approve('pay', { timeout: '1h' }).write('out', 'jsonl'),
  ])('gets a warning from check, if there is a tolerance (%#)', (build) => {
    expect(warningsOf({ count: 0 }, build)).toEqual([expect.stringMatching(/^Stage "pay": .*fails its tolerance/)]);
    expect(warningsOf(undefined, build)).toEqual([]);
  });

  it('is not one right behind a gather', () => {
    expect(warningsOf({ count: 0 }, (s) => s.approveRun('sign', { timeout: '1h' }).sink('pay', ignore))).toEqual([]);
  });

  it('is named in the report of a run that is past it', async () => {
    expect((await run({ count: 0 }, plain)).report.warnings).toEqual([expect.stringMatching(/"pay" .* 99 of/)]);
    expect((await run({ count: 1 }, plain)).report.warnings).toEqual([]);
  });
});
