import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { ResourcePool } from '../../../shared/steps/running/resource-pool.ts';

const DEADLINE = 5000;
const HANGS = 3_600_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

it.for([
  { workMs: 0, cleanUpMs: { a: 4000 }, late: [], endsAt: 4000 },
  { workMs: DEADLINE, cleanUpMs: { a: 450 }, late: [], endsAt: 5450 },
  { workMs: DEADLINE + 500, cleanUpMs: { a: 200 }, late: [], endsAt: 5700 },
  { workMs: 0, cleanUpMs: { a: 200, b: HANGS, c: HANGS }, late: ['c', 'b'], endsAt: 5700 },
  { workMs: DEADLINE + 500, cleanUpMs: { a: HANGS }, late: ['a'], endsAt: 5750 },
])('gives up on $late of the clean-ups $cleanUpMs after $workMs ms of work', async (example) => {
  const uses = Object.entries(example.cleanUpMs).map(([name, ms]) => ({
    as: name,
    resource: { name },
    source: { lifetime: 'parcel', setUp: () => name, cleanUp: () => sleep(ms) },
  }));
  const warnings = [];
  const pool = new ResourcePool(uses, { warn: (message) => warnings.push(message) });
  const ended = pool
    .lend({}, { lastStart: DEADLINE, deadline: DEADLINE }, () => sleep(example.workMs))
    .then(() => Date.now());
  await vi.advanceTimersByTimeAsync(2 * DEADLINE);

  expect(await ended).toBe(example.endsAt);
  expect(warnings).toEqual(example.late.map((name) => expect.stringContaining(`"${name}" did not fit`)));
});
