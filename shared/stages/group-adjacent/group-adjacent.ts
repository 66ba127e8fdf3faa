import { isDeepStrictEqual } from 'node:util';
import { knownOptions, requireFunction, wholeNumber } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { KeyTypes } from '../../records/key-types.ts';
import { asKey, compareKeys } from '../../records/keys.ts';
import { travelProblem } from '../../records/travel.ts';
import { gatherStage } from '../draft.ts';
import { bookmarkOf, setAsideFor, type Cut, type GatherSlice, type Member, type SetAside } from '../gather.ts';
import type { Stage } from '../primitives.ts';
import { Roots } from '../roots.ts';

export interface GroupOptions extends FunctionOptions {
  /**
   * A longer stretch of one key becomes several groups.
   * @default 100,000
   */
  maxSize?: number;
}

export const LARGEST_GROUP = 100_000;

export function groupStage(name: string, key: (record: never) => unknown, options: GroupOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'maxSize']);
  requireFunction(`${where}: its key`, key);
  const size = wholeNumber(`${where}: maxSize`, options.maxSize ?? LARGEST_GROUP, 1, LARGEST_GROUP);

  async function cut(slice: GatherSlice): Promise<Cut> {
    const types = new KeyTypes();
    function keyOf(record: unknown): unknown {
      const found = key(record as never);
      const problem = travelProblem({ key: found });
      if (problem !== undefined) throw new TypeError(problem);
      types.add(asKey(found) ?? null);
      return found;
    }
    const made = await grouping(slice, size, keyOf, (records, own) => ({ key: own, records }));
    return { ...made, doubts: types.doubts(name) };
  }
  return gatherStage(name, options, 'groups neighbours', {
    role: 'regroups',
    manner: 'adjacent',
    makesWholes: true,
    cut,
  });
}

/** Neighbours need no order, so a value that is no key, such as an object, will do here too. */
function areEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  const [first, second] = [asKey(a), asKey(b)];
  return first === undefined || second === undefined ? isDeepStrictEqual(a, b) : compareKeys(first, second) === 0;
}

/**
 * Makes one record of each stretch of neighbours. A group ends when it is full or the key changes, and a slice ends
 * only where a group does, so the next one needs nothing but a bookmark.
 */
export async function grouping(
  slice: GatherSlice,
  size: number,
  keyOf: (record: unknown) => unknown,
  shape: (records: unknown[], key: unknown) => unknown,
): Promise<Cut> {
  const roots = new Roots(slice);
  const setAside: SetAside[] = [];
  let group: { key: unknown; members: Member[] } | undefined;
  let taken = 0;

  function close(): void {
    if (group)
      taken += roots.addGroup(
        shape(
          group.members.map(({ value }) => value),
          group.key,
        ),
        group.members,
      );
    group = undefined;
  }

  for await (const member of slice.members({ from: slice.cursor })) {
    try {
      const key = keyOf(member.value);
      if (group && (group.members.length === size || !areEqual(key, group.key))) close();
      group ??= { key, members: [] };
      group.key = key;
      group.members.push(member);
    } catch (error) {
      setAside.push(setAsideFor(member, error));
    }
    if (roots.full) return { roots, cursor: bookmarkOf(member), taken, setAside };
  }
  close();
  return { roots, taken, setAside };
}
