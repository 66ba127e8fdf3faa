import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const LOOK_EVERY_MS = 10;

/**
 * The first attempt at a record blocks its process, so that its lease runs out, until a rival attempt gets to the same
 * record. Both then go on to commit. Gives true to the attempt that stalled.
 */
export function stallForRival({ folder, longestMs }, idempotencyKey) {
  const note = (what) => join(folder, `${idempotencyKey}.${what}`);
  // An isolated process has a parent that renews its lease, so no rival would come.
  if (process.env.MILLRACE_ISOLATED || existsSync(note('stalled')) || existsSync(note('rival'))) {
    writeFileSync(note('rival'), '');
    return false;
  }

  writeFileSync(note('stalled'), '');
  const never = new Int32Array(new SharedArrayBuffer(4));
  const until = Date.now() + longestMs;
  while (Date.now() < until && !existsSync(note('rival'))) Atomics.wait(never, 0, 0, LOOK_EVERY_MS);
  if (existsSync(note('rival'))) writeFileSync(note('race'), '');
  return true;
}

/** How many times two live attempts had the same record at once. */
export const racesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.race')).length;
