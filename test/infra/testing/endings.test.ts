import { field, parameter, pipeline, Rejection, row, runContext, subPipeline } from 'millrace';
import { runPipeline, runStage, runSubPipeline } from 'millrace/testing';
import { describe, expect, it, vi } from 'vitest';
import { range } from '../../support/results.ts';

const SUM = { initial: () => 0, add: (sum, number) => sum + number };

function fussy(number) {
  if (number === 2) throw new Rejection('Even.');
  if (number === 3) throw new Error('Broken.');
  return number;
}

/** Each runs a part of a pipeline whose stage is called `work`. */
const RUNNERS = {
  runPipeline(build, records, { settings = {}, ...options } = {}) {
    const whole = pipeline('whole', settings, (p) => build(p.read()).write('out', 'jsonl'));
    return runPipeline(whole, records, options).then((result) => ({ ...result, passed: result.outputs.out }));
  },
  runStage(build, records, { settings = {}, ...options } = {}) {
    const whole = pipeline('whole', settings, (p) => build(p.read()).write('out', 'jsonl'));
    return runStage(whole, 'work', records, options);
  },
  runSubPipeline: (build, records, options) => runSubPipeline(subPipeline({}, build), records, options),
};

const mapping = (step, policy) => (given) => given.stage('work', (all) => all.map(step, policy));

describe.each(Object.entries(RUNNERS))('%s', (_name, run) => {
  it.each([
    [[1, 2], 'succeeded', { read: 2, rejected: 1, failed: 0, error: null }],
    [[1, 3], 'partial', { read: 2, rejected: 0, failed: 1, error: null }],
    [[2, 2], 'failed', { rejected: 2, error: expect.stringContaining('Every record was rejected.') }],
  ])('ends %j as %s, with a report', async (records, status, report) => {
    expect(await run(mapping(fussy), records)).toMatchObject({ status, report: { status, ...report } });
  });

  it("fails the run at onError: 'fail-run'", async () => {
    expect(await run(mapping(fussy, { onError: 'fail-run' }), [1, 3, 4])).toMatchObject({
      status: 'failed',
      report: { error: expect.stringContaining('Broken.') },
    });
  });

  it('fails the run when a run context throws', async () => {
    const uses = { tenant: runContext('tenant', () => fussy(3)) };
    const { status, report } = await run((given) => given.stage('work', { uses }, (all) => all.map(String)), [1]);
    expect([status, report.error]).toEqual(['failed', 'Run context "tenant": Broken.']);
  });

  it('calls combine between parcels', async () => {
    const summing = (combine) => (given) => given.reduce('work', { ...SUM, combine });
    const ones = range(5001).fill(1);
    expect(
      (
        await run(
          summing((a, b) => a + b),
          ones,
        )
      ).passed,
    ).toEqual([5001]);
    expect(
      (
        await run(
          summing((a, b) => a - b),
          ones,
        )
      ).passed,
    ).toEqual([4999]);
  });

  it('puts warnings in the report', async () => {
    const { report } = await run((given) => given.reduce('work', SUM), [Number.MAX_SAFE_INTEGER, 2]);
    expect(report.warnings).toEqual([expect.stringContaining('"work"')]);
  });
});

describe.each(['runPipeline', 'runStage'])('the tolerance in %s', (name) => {
  it.each([
    [{ count: 2 }, 'partial', null],
    [{ count: 1 }, 'failed', '2 of 4 records were rejected or failed, and the tolerance is 1.'],
    [{ share: 0.5 }, 'partial', null],
    [{ share: 0.4 }, 'failed', '2 of 4 records were rejected or failed, and the tolerance is a share of 0.4.'],
  ])('of %j ends two bad records in four as %s', async (tolerance, status, error) => {
    const result = await RUNNERS[name](mapping(fussy), range(4), { settings: { tolerance } });
    expect(result).toMatchObject({ status, report: { error } });
  });
});

it.each([5000, 1])("gives no reduce or sink anything after 'fail-run', in parcels of %i", async (parcelSize) => {
  const [add, take] = [vi.fn(SUM.add), vi.fn()];
  const stopping = pipeline('stopping', { parcelSize }, (p) => {
    const worked = mapping(fussy, { onError: 'fail-run' })(p.read());
    worked.reduce('sum', { ...SUM, add }).sink('total', take);
    worked.sink('each', take);
    worked.sink('in-order', take, { ordered: true });
  });

  const { status, sunk, failed } = await runPipeline(stopping, [1, 3, 4]);
  expect([status, sunk]).toEqual(['failed', { total: [], each: [], 'in-order': [] }]);
  expect([add.mock.calls, take.mock.calls]).toEqual([[], []]);
  expect(failed).toContainEqual(expect.objectContaining({ line: 2, reason: expect.stringContaining('Broken.') }));
});

it("takes a parameter in provide over the pipeline's own, for that call alone", async () => {
  const Unit = parameter('unit', 'g');
  const labelled = subPipeline({ unit: Unit }, (given, { unit }) => mapping((each) => `${each}${unit}`)(given));
  const weights = pipeline('weights', { provide: [Unit.is('kg')] }, (p) => {
    p.read().through('label', labelled).write('out', 'jsonl');
  });

  const options = { provide: [Unit.is('t')] };
  expect((await runPipeline(weights, [1], options)).outputs.out).toEqual(['1t']);
  expect((await runStage(weights, 'label-work', [1], options)).passed).toEqual(['1t']);
  expect((await runSubPipeline(labelled, [1], options)).passed).toEqual(['1t']);
  expect((await runPipeline(weights, [1])).outputs.out).toEqual(['1kg']);
});

describe('money', () => {
  const Priced = row({ total: field.money() });
  const checking = (schema) =>
    pipeline('checking', (p) => {
      p.read(schema)
        .stage('pass', (all) => all.filter(() => true, 'never'))
        .stage('check', (all) => all.validate(Priced))
        .write('out', 'csv');
    });

  it('is kept by runStage when an earlier stage read it, as it is in the whole pipeline', async () => {
    expect((await runPipeline(checking(Priced), [{ total: '12.50' }])).outputs.out).toEqual([{ total: 1250 }]);
    expect(await runStage(checking(Priced), 'check', [{ total: 1250 }])).toMatchObject({
      passed: [{ total: 1250 }],
      report: { warnings: [] },
    });
  });

  it('is read by runStage when no earlier stage did', async () => {
    expect((await runStage(checking(undefined), 'check', [{ total: 12.5 }])).passed).toEqual([{ total: 1250 }]);
  });

  it('is warned of when it goes to a CSV without a schema', async () => {
    const { report } = await runPipeline(checking(Priced), [{ total: '12.50' }]);
    expect(report.warnings).toEqual([expect.stringContaining('Output "out" gets money in "total"')]);
  });
});
