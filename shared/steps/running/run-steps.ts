import { setImmediate as breathe } from 'node:timers/promises';
import type { Entry } from '../../records/entry.ts';
import { messageOf } from '../../records/errors.ts';
import { Deferral, type Surroundings } from './attempt.ts';
import { endsBy, GRACE_MS } from './ends-by.ts';
import { FailureStreak } from './failure-streak.ts';
import { StepFailure } from './give-up.ts';
import { scattered } from './outage.ts';
import { Slots } from './slots.ts';
import { Task, type Setback } from './task.ts';
import { walker, type ReadyStep } from './walk.ts';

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
  const atOnce = Math.min(entries[0]?.tries?.[ONE_AT_A_TIME] ? 1 : inFlight, tasks.length);
  const slots = new Slots(inFlight);
  const walk = walker(steps, around, slots);
  const streak = new FailureStreak(tasks, around.run.revision);
  const underWay = new Set<Task>();
  let line = tasks;
  let started = 0;
  /** No record is started from this place in the line on. */
  let until = tasks.length;
  let over = false;
  let isProbing = false;
  let failures = 0;

  const onHookError = (error: unknown) => around.logger.warn('A clean-up hook threw.', { frames: framesOf(error) });
  const cleanUp = (task: Task) => task.cleanUp(onHookError);

  async function lane(): Promise<void> {
    let breathed = Date.now();
    for (let now = breathed; started < until && !over; now = Date.now()) {
      // The first record always starts, so that every invocation gets somewhere.
      if (started > 0 && now >= around.lastStart) return;
      const task = line[started++]!;
      try {
        const walked = walk(task);
        if (walked) {
          underWay.add(task);
          await walked;
        }
        streak.end();
      } catch (error) {
        task.setback ??= setbackFor(error);
        if (!(error instanceof Deferral || around.inOrder)) streak.add(error);
        if (streak.probes > 0 && !isProbing) until = started;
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

  async function workUntil(place: number): Promise<void> {
    until = Math.min(place, line.length);
    slots.reserve(atOnce);
    await Promise.all(Array.from({ length: atOnce }, () => lane().finally(() => slots.release())));
  }

  /** When records keep failing alike, some from all over the parcel go next. If they fail too, the rest are spared. */
  async function work(): Promise<void> {
    const goesOn = () => started < line.length && !over && Date.now() < around.lastStart;
    for (await workUntil(line.length); goesOn(); await workUntil(line.length)) {
      const { first, probes } = streak;
      if (probes === 0) continue;
      const rest = line.slice(started);
      const chosen = scattered(rest).slice(0, probes);
      line = [...line.slice(0, started), ...new Set([...chosen, ...rest])];

      isProbing = true;
      await workUntil(started + probes);
      isProbing = false;
      if (over || streak.first !== first || !chosen.every(({ setback }) => setback?.kind === 'failed')) continue;
      for (; started < line.length; started++) streak.spare(line[started]!);
    }
  }

  const lanes = work();
  const inTime = await endsBy(lanes, around.deadline, around.signal);
  over = true;

  for (const task of line.slice(started)) task.setback = { kind: 'unfinished' };
  if (tasks.every(({ setback }) => setback) && tasks.some(isParkedHalfway)) {
    for (const task of tasks) task.note(ONE_AT_A_TIME);
  }
  countWaits(tasks);
  if (inTime) return tasks;

  const cutShort = [...underWay];
  const reason: unknown = around.signal.reason ?? new Error('The function is at its deadline.');
  for (const task of cutShort) {
    // Alone, its parts would have had all the slots.
    if (task.hasParts && atOnce > 1) task.note(ONE_AT_A_TIME);
    // Only a record that had the whole invocation is known not to fit in one.
    const hadAllTheTime = tasks.indexOf(task) < atOnce && task.tries === task.entry.tries && !around.signal.aborted;
    task.setback = hadAllTheTime ? { kind: 'failed', reason: TOO_SLOW } : { kind: 'unfinished' };
    task.abort(reason);
  }
  await endsBy(Promise.all([lanes, ...cutShort.map(async (task) => cleanUp(task))]), Date.now() + GRACE_MS.records);
  return tasks;
}

/** A wait counts against a record only when the parcel got nowhere, so a service that lets some through ends them all. */
function countWaits(tasks: Task[]): void {
  if (tasks.some(({ setback }) => !setback)) return;
  for (const task of tasks) if (task.setback?.kind === 'deferred' && task.setback.wait) task.note(task.setback.wait);
}

function isParkedHalfway({ setback, endings, tries, entry }: Task): boolean {
  return setback?.kind === 'deferred' && endings.length > 0 && tries === entry.tries;
}

const TOO_SLOW = "Its steps did not finish within the stage's timeout.";

function setbackFor(error: unknown): Setback {
  if (error instanceof Deferral) return { kind: 'deferred', delayMs: error.delayMs, wait: error.wait };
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
