import type { Result } from '../../../shared/ledger/commit.ts';
import { isSlice, type Parcel } from '../../../shared/ledger/parcel.ts';
import type { ResultBuilder } from '../../../shared/ledger/result.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import { chunks, type Entry, type Refused } from '../../../shared/records/entry.ts';
import { LONGEST_DELAY_SECONDS } from '../../../shared/services/queues.ts';
import type { Setback, Task } from '../../../shared/steps/running/task.ts';
import { resultFor, type Runtime } from '../runtime.ts';

// Splitting is the one mechanism for records that a stage is not done with: they become children in the same stage.

export const WIDEST_SPLIT = 32;

/** A path is part of a ledger key. Past the first depth parcels are halved, so that only a real loop gets to the second. */
const DEEP = 32;
const TOO_DEEP = 200;

/** Rounded up by at most a fifth, so that jittered delays fall into a few parcels. */
function delayOf(setback: Setback): number {
  if (setback.kind !== 'deferred') return 0;
  const rounded = 2 ** (Math.ceil(4 * Math.log2(Math.max(1, setback.delayMs / 1000))) / 4);
  return Math.min(LONGEST_DELAY_SECONDS, Math.ceil(rounded));
}

/** When no record has ended or spent an attempt, there is nothing to commit. */
export function putOff(tasks: Task[]): { putOffSeconds: number } | undefined {
  let putOffSeconds = LONGEST_DELAY_SECONDS;
  for (const { setback, tries, entry } of tasks) {
    if (!setback || setback.kind === 'failed' || tries !== entry.tries) return undefined;
    putOffSeconds = Math.min(putOffSeconds, delayOf(setback));
  }
  return tasks.length > 0 ? { putOffSeconds } : undefined;
}

/** Fails the records that a stage gave up on, and opens children for those that go round again. */
export function addUnfinished(result: ResultBuilder, parcel: Parcel, tasks: Task[], originals: Entry[]): void {
  const { stage, gathers, suspect, address } = parcel;
  const failures: Refused[] = [];
  const byDelay = new Map<number, Entry[]>();
  // Records that keep their order all wait for the slowest.
  const longestDelay = () => tasks.reduce((most, { setback }) => Math.max(most, setback ? delayOf(setback) : 0), 0);
  const oneDelay = parcel.serial ? longestDelay() : undefined;

  for (const [index, { setback, tries }] of tasks.entries()) {
    if (!setback) continue;
    const entry = { ...originals[index]!, tries };
    if (setback.kind === 'failed') {
      failures.push({ entry, reason: setback.reason });
      if (setback.failsRun) failsRun(result, entry, setback.reason);
    } else if (address.path.length >= TOO_DEEP) {
      failures.push({ entry, reason: `It went round more than ${TOO_DEEP} times.` });
    } else {
      const delay = oneDelay ?? delayOf(setback);
      if (!byDelay.has(delay)) byDelay.set(delay, []);
      byDelay.get(delay)!.push(entry);
    }
  }
  result.fail(failures);

  for (const [delaySeconds, entries] of byDelay) {
    // Unfinished records are cut to the size that this invocation managed, and so go on side by side.
    const fitting = delaySeconds === 0 ? result.commit.counts.in : entries.length;
    const largest = address.path.length >= DEEP ? Math.ceil(entries.length / 2) : entries.length;
    const size = Math.min(largest, Math.max(fitting, Math.ceil(entries.length / WIDEST_SPLIT)));
    for (const part of chunks(entries, size)) result.addChild(part, { stage, gathers, suspect, delaySeconds });
  }
}

/** Has records whose results cannot be stored together go round in smaller parcels. One that is alone has failed. */
export function narrowDown(tasks: Task[], reason: string): void {
  for (const task of tasks) task.setback = tasks.length === 1 ? { kind: 'failed', reason } : { kind: 'unfinished' };
}

function failsRun({ commit }: ResultBuilder, { line }: Entry, reason: string): void {
  commit.stops = true;
  commit.error ??= `Stage "${commit.stage}"${line ? `, line ${line}` : ''}: ${reason}`;
}

/** Narrows down which record kills the process. One that does so alone has failed. */
export function afterDeath(parcel: Parcel, entries: Entry[], cause: string, runtime: Runtime): Result {
  const { stage, gathers } = parcel;
  const result = resultFor(parcel, runtime);
  if (entries.length === 1) result.fail([{ entry: entries[0]!, reason: cause }]);
  else {
    const size = Math.ceil(entries.length / SUSPECT_SPLIT);
    for (const part of chunks(entries, size)) result.addChild(part, { stage, gathers, suspect: true });
  }
  return result.build();
}

/** Each suspect costs the start of a process, and each level at worst a timeout. */
const SUSPECT_SPLIT = 8;

/** Gives up on a parcel without running any of the user's code. Its records fail, and can be redriven. */
export async function abandon(parcel: Parcel, reason: string, runtime: Runtime): Promise<Result> {
  const result = resultFor(parcel, runtime);
  if (isSlice(parcel.address)) return result.build();

  const { records, lines, segment, payload } = parcel;
  const bytes = await runtime.work.payloadOf(payload);
  // A segment's rows have not been read, so there is nothing to count yet.
  if (segment) result.commit.redrive = { records, lines, segment, span: payload && result.store(bytes) };
  else {
    const failures = decodeEntries(bytes).map((entry) => ({ entry, reason }));
    result.fail(failures);
  }
  return result.build();
}
