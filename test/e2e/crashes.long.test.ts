import { describe, expect, it } from 'vitest';
import { usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/killers.ts', { leaseMs: 1500, maxInstances: 6 });

const EXITED = 'It ended the process (exit code 7).';

describe.concurrent('a record that kills its process', () => {
  it.for([
    ['exit', 'patient', EXITED],
    ['uncaught', 'patient', 'It left an error uncaught: From a timer.'],
    ['hoard', 'patient', 'It ran the function out of memory.'],
    ['block', 'brief', "It blocked the process until the stage's timeout, as an endless loop does."],
  ])('by %s fails alone, with that cause', async ([act, stage, reason]) => {
    const record = { id: 2, act };
    const { report, records, failed, total } = await stack.run([{ id: 1 }, record, { id: 3 }], { to: `to-${stage}` });
    expect(failed).toEqual([{ line: 2, stage, reason, as: 'read', record }]);
    expect([report.status, records, total]).toEqual(['partial', [{ id: 1 }, { id: 3 }], [{ sum: 4 }]]);
  });
});

describe('a resource whose clean-up hangs', () => {
  it('fails no record, with or without a crash in its parcel', async () => {
    const [calm, crashed] = await Promise.all([
      stack.run([{ id: 1 }], { to: 'to-untidy' }),
      stack.run([{ id: 1 }, { id: 2, act: 'exit' }], { to: 'to-untidy' }),
    ]);
    expect(calm).toMatchObject({ records: [{ id: 1 }], failed: [] });
    expect(crashed).toMatchObject({ records: [{ id: 1 }], failed: [{ line: 2, reason: EXITED }] });
  });
});

describe('a process that does not start in time', () => {
  it('is blamed on no record, and its parcel comes again', async () => {
    let starts = 0;
    stack.outside.answer = () => (++starts === 1 ? new Promise(() => {}) : {});
    const { failed } = await stack.run([{ id: 1, act: 'exit' }], { to: 'to-brief' });

    expect(failed).toMatchObject([{ line: 1, reason: EXITED }]);
    expect(stack.logs.map(({ line }) => line)).toContainEqual(expect.stringContaining('did not start.'));
  });
});
