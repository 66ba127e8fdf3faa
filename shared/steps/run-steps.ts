import { setImmediate as breathe } from 'node:timers/promises';
import type { Entry } from '../runs/entry.ts';
import type { Surroundings } from './attempt.ts';
import { Deferral } from './deferral.ts';
import { endsBy, GRACE_MS } from './ends-by.ts';
import { framesOf } from './stack-frames.ts';
import { messageOf } from './step.ts';
import { Trip, type Setback } from './trip.ts';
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
): Promise<Trip[]> {
  const trips = entries.map((entry) => new Trip(entry));
  const walk = walker(steps, around);
  const underWay = new Set<Trip>();
  let started = 0;
  let over = false;
  let failures = 0;

  const onHookError = (error: unknown) => around.logger.warn('A clean-up hook threw.', { frames: framesOf(error) });
  const cleanUp = (trip: Trip) => trip.cleanUp(onHookError);

  async function lane(): Promise<void> {
    let breathed = Date.now();
    for (let now = breathed; started < trips.length && !over; now = Date.now()) {
      // The first record always starts, so that every invocation gets somewhere.
      if (started > 0 && now >= around.lastStart) return;
      const trip = trips[started++]!;
      try {
        const walked = walk(trip);
        if (walked) {
          underWay.add(trip);
          await walked;
        }
      } catch (error) {
        trip.setback ??= setbackFor(error);
        if (error instanceof StepFailure && error.failsRun) over = true;
        if (error instanceof StepFailure && failures++ === 0) {
          const where = { line: trip.entry.line || null, frames: framesOf(error.cause) };
          around.logger.warn('A step failed a record. Only the first of each parcel is logged.', where);
        }
      }
      underWay.delete(trip);

      const cleaning = cleanUp(trip);
      if (cleaning) await cleaning;
      if (now - breathed > BREATHE_EVERY_MS) breathed = await breathe(now);
    }
  }

  const atOnce = entries[0]?.tries?.[ONE_AT_A_TIME] ? 1 : inFlight;
  const lanes = Promise.all(Array.from({ length: Math.min(atOnce, trips.length) }, lane));
  const inTime = await endsBy(lanes, around.deadline, around.signal);
  over = true;

  for (const trip of trips.slice(started)) trip.setback = { kind: 'unfinished' };
  if (trips.every(({ setback }) => setback) && trips.some(isParkedHalfway)) {
    for (const trip of trips) trip.note(ONE_AT_A_TIME);
  }
  if (inTime) return trips;

  const cutShort = [...underWay];
  const reason: unknown = around.signal.reason ?? new Error('The function is at its deadline.');
  for (const trip of cutShort) {
    // Only a record that had the whole invocation is known not to fit in one.
    const hadAllTheTime = trips.indexOf(trip) < atOnce && trip.tries === trip.entry.tries && !around.signal.aborted;
    trip.setback = hadAllTheTime ? { kind: 'failed', reason: TOO_SLOW } : { kind: 'unfinished' };
    trip.abort(reason);
  }
  await endsBy(Promise.all([lanes, ...cutShort.map(async (trip) => cleanUp(trip))]), Date.now() + GRACE_MS.records);
  return trips;
}

function isParkedHalfway({ setback, endings, tries, entry }: Trip): boolean {
  return setback?.kind === 'deferred' && endings.length > 0 && tries === entry.tries;
}

const TOO_SLOW = "Its steps did not finish within the stage's timeout.";

function setbackFor(error: unknown): Setback {
  if (error instanceof Deferral) return { kind: 'deferred', delayMs: error.delayMs };
  return { kind: 'failed', reason: messageOf(error), failsRun: error instanceof StepFailure && error.failsRun };
}
