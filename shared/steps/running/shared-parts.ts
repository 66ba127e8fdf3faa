import { isDeepStrictEqual } from 'node:util';
import { copyOf, heldBy, isCopyable } from '../../records/copies.ts';
import type { Doubt } from '../../records/doubts.ts';
import type { Task } from './task.ts';

/**
 * How many values are copied for each part, or else for all of them. Each line of an order may hold the whole order,
 * and to copy that without a bound would cost the square of its size.
 */
const MOST_COPIED = { each: 200, all: 20_000 };

export interface Separated {
  parts: unknown[];
  /** Present when they still share something. To be called when their steps are over. */
  check?: () => void;
}

/** Gives the parts of a flatMap their own copies of what they share, as a queue between the steps would. */
export function separated(parts: unknown[], task: Task, step: string): Separated {
  const { shared, sharers } = sharedAmong(parts, task.uncopied);
  if (shared.size === 0) return { parts };

  const large = largeWithin(shared, Math.max(MOST_COPIED.each, MOST_COPIED.all / parts.length));
  const leaves = new Set<object>();
  const leave = (value: object) => !leaves.has(value) && Boolean(leaves.add(value));
  for (const value of large) {
    visit(value, leave);
    (task.uncopied ??= new Set()).add(value);
  }
  const own = parts.map((part, index) => (sharers.has(index) ? copyOf(part, leaves) : part));
  if (large.length === 0) return { parts: own };

  const before = copyOf(large);
  const check = () => {
    if (!isDeepStrictEqual(large, before)) (task.doubts ??= []).push(changedDoubt(step));
  };
  return { parts: own, check };
}

function changedDoubt(step: string): Doubt {
  return {
    finding: `The records of step "${step}" share a list or an object too large to copy for each, and a later step changed it`,
    advice: 'One may have seen what was meant for another. Give each only what it needs, or change a copy.',
  };
}

/** Goes on into each object for which `enters` gives true. */
function visit(root: unknown, enters: (value: object) => boolean): void {
  const waiting = [root];
  while (waiting.length > 0) {
    const value = waiting.pop();
    if (isCopyable(value) && enters(value)) for (const held of heldBy(value)) waiting.push(held);
  }
}

/** The first part that holds an object keeps it. The later ones are its sharers. */
function sharedAmong(parts: unknown[], uncopied: ReadonlySet<object> | undefined) {
  const owners = new Map<object, number>();
  const shared = new Set<object>();
  const sharers = new Set<number>();
  parts.forEach((part, index) =>
    visit(part, (value) => {
      if (uncopied?.has(value)) return false;
      const owner = owners.get(value);
      if (owner === undefined) owners.set(value, index);
      else if (owner !== index) {
        shared.add(value);
        sharers.add(index);
      }
      return owner === undefined;
    }),
  );
  return { shared, sharers };
}

/** The innermost objects that hold more than `most` values, so that what is around them can still be copied. */
function largeWithin(roots: Set<object>, most: number): object[] {
  const sizes = new Map<object, number>();
  const large: object[] = [];

  function sizeOf(value: unknown): number {
    if (!isCopyable(value)) return 1;
    if (!sizes.has(value)) {
      sizes.set(value, 1);
      const own = value instanceof Uint8Array ? value.length / BYTES_A_VALUE : 1;
      const size = heldBy(value).reduce<number>((sum, held) => sum + sizeOf(held), own);
      if (size > most) large.push(value);
      else sizes.set(value, size);
    }
    return sizes.get(value)!;
  }
  for (const root of roots) sizeOf(root);
  return large;
}

/** About as many bytes are copied in the time of one field. */
const BYTES_A_VALUE = 100;
