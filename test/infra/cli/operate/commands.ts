import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runningDevs } from '../../../../infra/cli/dev-file.ts';
import { connect } from '../../../../shared/client/index.ts';
import { millrace } from '../../../support/command.ts';
import { addEarlierRuns } from '../../../support/earlier-runs.ts';
import { range } from '../../../support/results.ts';
import { answer, command } from './in-process.ts';
import { eventually, readLines, writeOrders, type Dev } from './use-dev.ts';

const amounts = (...each: number[]) => each.map((amount, index) => ({ id: index + 1, amount }));

async function upload(name: string, orders: object[]): Promise<string> {
  const [{ runId }] = await answer('upload', writeOrders(name, orders));
  return runId;
}

async function untilWaiting(runId: string): Promise<void> {
  await eventually(async () => expect((await answer('status', runId)).status).toBe('waiting'));
}

export function describeCommands(dev: Dev): void {
  describe('a run with approvals', () => {
    let runId: string;

    it('is listed as waiting, with the held records in the order of the file', async () => {
      runId = await upload('held.jsonl', amounts(5, 0, -1, 600, 700, 800));
      await untilWaiting(runId);

      expect(await answer('runs', '--status', 'waiting')).toMatchObject([{ runId }]);
      expect((await answer('approvals', runId)).map(({ line }) => line)).toEqual([4, 5, 6]);
      expect((await command('approvals')).stdout).toContain('{"id":4,"total":1200}');
      expect((await command('trace', runId, '4')).stdout).toContain('line 4: It waits for approval.');
      expect(await command('download', runId)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/is still waiting/),
      });
    });

    it('keeps the first decision, with who gave it and the comment', async () => {
      const [{ id }] = await answer('approvals', runId);
      const [{ decision }] = await answer('reject', id, '--comment', 'Too dear');
      expect(decision).toMatchObject({ outcome: 'rejected', comment: 'Too dear', by: expect.stringMatching(/^arn:/) });

      const again = await command('approve', id, 'nonsense');
      expect(again.code).toBe(1);
      expect(again.stdout).toContain(`${id}  not decided: it was already rejected by ${decision.by}`);
      expect(again.stdout).toContain('nonsense  not decided: there is no such approval');
    });

    it('is followed by status --watch to its end, once the rest is approved', async () => {
      const watching = millrace(['status', '--watch'], { cwd: dev.folder });
      await eventually(() => expect(watching.seen.stderr).toContain(`millrace approvals ${runId}`));
      expect(await answer('approve', '--run', runId)).toMatchObject([{ result: 'accepted' }, { result: 'accepted' }]);

      const { code, stdout } = await watching;
      expect(code).toBe(0);
      expect(stdout).toContain(`inbox/held.jsonl, run ${runId}: succeeded`);
    });

    it('downloads into a folder named after the run', async () => {
      const paths = await answer('download', runId, '--out', 'saved');
      expect(paths).toContain(join('saved', runId, 'report.json'));
      expect(readLines(join('saved', runId, 'orders.jsonl')).map(({ id }) => id)).toEqual([1, 5, 6]);
    });

    it.each([
      [1, 'delivered', 'Written to the output "orders".'],
      [2, 'filtered', 'Filtered: free'],
      [3, 'rejected', 'Rejected: A refund is not an order.'],
      [4, 'rejected', ': Too dear'],
      [5, 'delivered', 'Approved by arn:'],
      [7, 'absent', 'No record starts on this line.'],
    ])('traces line %i as %s', async (line, outcome, sentence) => {
      expect((await answer('trace', runId, String(line))).outcome).toBe(outcome);
      expect((await command('trace', runId, String(line))).stdout).toContain(sentence);
    });
  });

  it('redrives the failed records as a new revision, and keeps the earlier one', async () => {
    const needs = join(dev.folder, 'mended');
    const first = await command(
      'upload',
      writeOrders('broken.jsonl', [...amounts(1), { id: 2, amount: 2, needs }]),
      '--wait',
      '--json',
    );
    const [{ runId, status }] = JSON.parse(first.stdout);
    expect([first.code, status]).toEqual([1, 'partial']);

    writeFileSync(needs, '');
    expect(await answer('redrive', runId, '--wait')).toMatchObject({ revision: 2, status: 'succeeded', failed: 0 });
    expect(await answer('status', runId, '--revision', '1')).toMatchObject({ status: 'partial', failed: 1 });
    await answer('download', runId, '--revision', '1');
    expect(readLines(join('out', runId, 'failed.jsonl'))).toMatchObject([{ line: 2 }]);
    expect((await command('trace', runId, '2')).stdout).toMatch(/Failed: .*not ready[^]*Redriven[^]*Written/);
    expect(await command('redrive', runId)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/cannot be redriven/),
    });
    expect(await command('cancel', runId)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/ended before it could be cancelled/),
    });
  });

  it('cancels a run, and withdraws its approvals', async () => {
    const runId = await upload('cancelled.jsonl', amounts(900));
    await untilWaiting(runId);

    expect(await answer('cancel', runId)).toMatchObject({
      status: 'cancelled',
      error: expect.stringMatching(/Cancelled by arn:/),
    });
    expect(await answer('approvals')).toEqual([]);
  });

  it('holds parcels in the queue of a paused stage until it is resumed', async () => {
    expect(await answer('pause', 'price')).toEqual([{ stage: 'price', paused: true, concurrency: 4 }]);
    const runId = await upload('paused.jsonl', amounts(1));
    await eventually(async () => {
      expect((await answer('trace', runId, '1')).events.at(-1)).toMatchObject({ stage: 'price', kind: 'queued' });
    });
    const watching = millrace(['status', runId, '--watch'], { cwd: dev.folder });
    await eventually(() => expect(watching.seen.stderr).toContain('Paused: price. "millrace resume" lets runs go on.'));
    expect((await answer('status', runId)).status).toBe('running');

    expect((await command('resume')).stdout).toMatch(/price +on +4/);
    expect((await watching).code).toBe(0);
  });

  it('tunes concurrency, capacity and parcel size, and takes them back', async () => {
    const tuned = await answer('tune', '--concurrency', 'price=9', '--capacity', '3', '--parcel-size', '2');
    expect(tuned).toMatchObject({ capacity: 3, parcelSize: 2 });
    expect(tuned.stages).toContainEqual({ stage: 'price', paused: false, concurrency: 9 });
    expect(await answer('tune')).toEqual(tuned);

    // Each parcel logs its first failure, so the log counts the parcels.
    const logged = () => dev.stderr().split('A step failed a record').length;
    const before = logged();
    const failing = range(6).map((id) => ({ id, amount: 1, needs: join(dev.folder, 'never') }));
    await command('upload', writeOrders('tuned.jsonl', failing), '--wait');
    await eventually(() => expect(logged() - before).toBe(3));

    const undone = await answer(
      'tune',
      '--concurrency',
      'price=none',
      '--capacity',
      'default',
      '--parcel-size',
      'default',
    );
    expect(undone).toMatchObject({ capacity: null, parcelSize: null });
    expect(undone.stages).toContainEqual({ stage: 'price', paused: false, concurrency: null });
  });

  it('shows a file’s name as text, whatever it holds', async () => {
    await command('upload', writeOrders('\u001B[2Jwiped.jsonl', amounts(1)), '--wait');
    const { stdout } = await command('runs', '--limit', '1');
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^run /),
      expect.stringMatching(/inbox\/\\u001b\[2Jwiped/),
    ]);
  });

  it.each([
    [['status', 'abc'], 1, 'has no run "abc"'],
    [['approvals', '0'.repeat(20)], 1, 'has no run'],
    [['pause', 'prise'], 1, '"prise" is not one of the stages of "orders": read, price, review.'],
    [['tune', '--concurrency', 'price=1'], 1, 'from 2 to 1000, got 1'],
    [['tune', '--concurrency', '5'], 2, 'such as price=50'],
    [['upload', 'absent.csv'], 2, 'absent.csv: no such file'],
    [['upload', 'rate.ts', '--to', 'price'], 1, 'has no read stage "price"'],
    [['approve'], 2, 'either the IDs of approvals or --run'],
    [['trace', 'abc', '0'], 2, 'a whole number from 1'],
  ])('explains what is wrong with %j', async (args, code, message) => {
    expect(await command(...args)).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  });

  it('lists every run when they take several pages', async () => {
    const earlier = await answer('runs');
    // A page of the ledger is 1 MB.
    const ids = await addEarlierRuns(await connect(runningDevs()[0]!), earlier[0].runId, 9, 300_000);

    const listed = (await answer('runs')).map(({ runId }) => runId);
    expect(listed).toEqual([...earlier.map(({ runId }) => runId), ...ids]);
  });
}
