import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { chaosHook } from '../../infra/local/faults/chaos.ts';
import { range } from '../support/results.ts';

const WRITES = ['BatchWriteItem', 'SendMessageBatch'];

/** Records that no other test has. */
export function fileOf(count) {
  const file = randomUUID();
  return { file, records: range(count).map((id) => ({ file, id, amount: id * 101 })) };
}

/** Each of the records has arrived unchanged and under a key that is its own, and nothing else has. */
export function expectOnce(arrivals, records) {
  const distinct = new Map(arrivals.map(({ record, key }) => [JSON.stringify([key, record]), record]));
  expect([...distinct.values()].sort((a, b) => a.id - b.id)).toEqual(records);
  expect(new Set(arrivals.map(({ key }) => key)).size).toBe(records.length);
}

export function latch() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/**
 * What every destination has to survive.
 *
 * @param stage its stage, which is fed by the source `to-<stage>`
 * @param arrived gives a `{ record, key }` for each copy that a consumer sees of `{ file, runId }`
 */
export function lossyDeliveries(stack, stage, arrived) {
  const start = (records) => stack.start(records, { to: `to-${stage}` });

  /** Has `choose` see the calls that carry this file's records to the destination, each with its number. */
  function onWrites(file, choose) {
    const { tables, queues } = stack.client.deployment;
    const writes = { count: 0 };
    writes.stop = stack.intercept((call) => {
      const isOurs = call.json.includes(file) && call.json.includes(tables[stage] ?? queues[stage]);
      return call.stage === stage && WRITES.includes(call.operation) && isOurs ? choose(++writes.count) : undefined;
    });
    return writes;
  }

  async function expectDelivered({ report, runId }, { file, records }) {
    expect(report).toMatchObject({ status: 'succeeded', stages: { [stage]: { out: records.length, failed: 0 } } });
    expectOnce(await arrived({ file, runId }), records);
  }

  describe.concurrent('loses and doubles nothing', () => {
    it.for(['lost-reply', 'partial-batch', 'throttle', 'kill-before', 'kill-after'])('after %s', async (fault) => {
      const given = fileOf(12);
      const writes = onWrites(given.file, (number) => (number <= 2 ? fault : undefined));
      await expectDelivered(await stack.results(await start(given.records)), given);
      writes.stop();
      expect(writes.count).toBeGreaterThan(3);
    });

    it.for(['duplicate', 'lost-reply'])('when its parcels come again after %s', async (fault) => {
      const given = fileOf(12);
      const starting = start(given.records);
      let deliveries = 0;
      const stop = stack.intercept(async (call) => {
        const isOurs = call.caller === 'trigger' && call.stage === stage && call.json.includes(await starting);
        return isOurs && ++deliveries <= 3 ? fault : undefined;
      });
      await expectDelivered(await stack.results(await starting), given);
      stop();
      expect(deliveries).toBeGreaterThanOrEqual(3);
    });

    it('in an outage that is followed by a redrive', async () => {
      const given = fileOf(8);
      const writes = onWrites(given.file, (number) => (number > 1 ? 'deny' : undefined));
      const { runId, report, failed } = await stack.results(await start(given.records));
      writes.stop();
      expect(report.status).toBe('partial');
      expect(failed.length + report.stages[stage].out).toBe(8);
      await expectDelivered(await stack.redrive(runId), given);
    });

    it('when the run is cancelled during a call, which lands afterwards, and is then redriven', async () => {
      const given = fileOf(12);
      const [reached, cancelled] = [latch(), latch()];
      const writes = onWrites(given.file, (number) => {
        if (number === 1) return undefined;
        reached.open();
        return cancelled.opened;
      });
      const runId = await start(given.records);
      await reached.opened;
      const report = await stack.client.cancel(runId);
      cancelled.open();
      writes.stop();
      expect(report.status).toBe('cancelled');
      await expectDelivered(await stack.redrive(runId), given);
    });

    it('fails alone a record that it can never take', async () => {
      const { file, records } = fileOf(7);
      const huge = { ...records[2], padding: 'x'.repeat(1_100_000) };
      const { report, failed } = await stack.results(await start(records.with(2, huge)));
      expect(failed.map(({ line, stage: where }) => [line, where])).toEqual([[3, stage]]);
      expect(report).toMatchObject({ status: 'partial', stages: { [stage]: { out: 6 } } });

      const arrivals = await arrived({ file, runId: report.runId });
      const isTransaction = stack.topology.stages.find(({ name }) => name === stage).endsRuns;
      expectOnce(arrivals, isTransaction ? [] : records.toSpliced(2, 1));
    });
  });

  it('loses and doubles nothing under chaos', async () => {
    const given = fileOf(40);
    const chaos = chaosHook({ seed: 7, rate: 0.15 });
    let faults = 0;
    const stop = stack.intercept((call) => {
      const fault = chaos(call);
      if (fault && call.stage === stage) faults++;
      return fault;
    });
    const results = await stack.results(await start(given.records)).finally(stop);
    await expectDelivered(results, given);
    expect(faults).toBeGreaterThan(0);
  });
}
