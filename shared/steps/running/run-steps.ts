import { setImmediate as breathe } from 'node:timers/promises';
import type { Entry } from '../../records/entry.ts';
import { messageOf } from '../../records/errors.ts';
import { Deferral, type Surroundings } from './attempt.ts';
import { endsBy, GRACE_MS } from './ends-by.ts';
import { Task, type Setback } from './task.ts';
import { walker, type ReadyStep } from './walk.ts';
import { StepFailure } from './with-policy.ts';

/** Sync steps would otherwise starve the timers that renew the lease and watch the deadline. */
const BREATHE_EVERY_MS = 50;
/** Records with many parts can share a rate limit so evenly that none of them ends within an invocation. */
const ONE_AT_A_TIME = 'one at a time';

/** Runs a parcel's records through the steps, `inFlight` at a time, until they are done or time is up. */
export async function runSteps(
  entries: Entry[],
  steps: ReadyStep[],
  inFlight: number,
  around: Surroundings,
): Promise<Task[]> {
  const tasks = entries.map((entry) => new Task(entry));
  const walk = walker(steps, around);
  const underWay = new Set<Task>();
  let started = 0;
  let over = false;
  let failures = 0;

  const onHookError = (error: unknown) => around.logger.warn('A clean-up hook threw.', { frames: framesOf(error) });
  const cleanUp = (task: Task) => task.cleanUp(onHookError);

  async function lane(): Promise<void> {
    let breathed = Date.now();
    for (let now = breathed; started < tasks.length && !over; now = Date.now()) {
      // The first record always starts, so that every invocation gets somewhere.
      if (started > 0 && now >= around.lastStart) return;
      const task = tasks[started++]!;
      try {
        const walked = walk(task);
        if (walked) {
          underWay.add(task);
          await walked;
        }
      } catch (error) {
        task.setback ??= setbackFor(error);
        if (error instanceof StepFailure && error.failsRun) over = true;
        if (error instanceof StepFailure && failures++ === 0) {
          const where = { line: task.entry.line || null, frames: framesOf(error.cause) };
          around.logger.warn('A step failed a record. Only the first of each parcel is logged.', where);
        }
      }
      underWay.delete(task);

      const cleaning = cleanUp(task);
      if (cleaning) await cleaning;
      if (now - breathed > BREATHE_EVERY_MS) breathed = await breathe(now);
    }
  }

  const atOnce = entries[0]?.tries?.[ONE_AT_A_TIME] ? 1 : inFlight;
  const lanes = Promise.all(Array.from({ length: Math.min(atOnce, tasks.length) }, lane));
  const inTime = await endsBy(lanes, around.deadline, around.signal);
  over = true;

  for (const task of tasks.slice(started)) task.setback = { kind: 'unfinished' };
  if (tasks.every(({ setback }) => setback) && tasks.some(isParkedHalfway)) {
    for (const task of tasks) task.note(ONE_AT_A_TIME);
  }
  if (inTime) return tasks;

  const cutShort = [...underWay];
  const reason: unknown = around.signal.reason ?? new Error('The function is at its deadline.');
  for (const task of cutShort) {
    // Only a record that had the whole invocation is known not to fit in one.
    const hadAllTheTime = tasks.indexOf(task) < atOnce && task.tries === task.entry.tries && !around.signal.aborted;
    task.setback = hadAllTheTime ? { kind: 'failed', reason: TOO_SLOW } : { kind: 'unfinished' };
    task.abort(reason);
  }
  await endsBy(Promise.all([lanes, ...cutShort.map(async (task) => cleanUp(task))]), Date.now() + GRACE_MS.records);
  return tasks;
}

function isParkedHalfway({ setback, endings, tries, entry }: Task): boolean {
  return setback?.kind === 'deferred' && endings.length > 0 && tries === entry.tries;
}

const TOO_SLOW = "Its steps did not finish within the stage's timeout.";

function setbackFor(error: unknown): Setback {
  if (error instanceof Deferral) return { kind: 'deferred', delayMs: error.delayMs };
  return { kind: 'failed', reason: messageOf(error), failsRun: error instanceof StepFailure && error.failsRun };
}

const MOST_FRAMES = 10;

/** Where an error was thrown, without its message, which may quote a record and so has no place in a log. */
export function framesOf(error: unknown): string[] {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return [];
  const isFrame = (line: string) => /^ {4}at .*:\d+:\d+\)?$/.test(line) && !String(error.message).includes(line);
  return error.stack
    .split('\n')
    .filter(isFrame)
    .slice(0, MOST_FRAMES)
    .map((line) => line.trim());
}
