import { knownOptions, requireFunction } from '../../graph/definition-error.ts';
import { isPromise } from '../../records/errors.ts';
import { checkedKey, type GivenKey, type Key, type KeyFrom } from '../../records/keys.ts';
import { ownCopy } from '../../records/own-copy.ts';

interface Fold<T, Total> {
  initial: () => Total;
  /** Returns the total with one more record in it. It may change `total` and `record`, and keep the record. */
  add: (total: Total, record: T) => Total;
  /**
   * Joins the totals of two stretches of records, the earlier first. With it, each parcel is folded where it is
   * produced, which is faster and cheaper.
   * @default every record travels to the reduce
   */
  combine?: (earlier: Total, later: Total) => Total;
}

export interface WholeReducer<T, Total, Result = Total> extends Fold<T, Total> {
  key?: undefined;
  /** @default the total */
  result?: (total: Total) => Result;
}

export interface KeyedReducer<
  T,
  Given extends GivenKey,
  Total,
  Result = { key: KeyFrom<Given>; value: Total },
> extends Fold<T, Total> {
  key: (record: T) => Given;
  /** @default `{ key, value: total }` */
  result?: (total: Total, key: KeyFrom<Given>) => Result;
}

/** Both kinds of reducer as the engine sees them: one without keys has the single key {@link WHOLE}. */
export interface Reducer extends Fold<unknown, unknown> {
  keyed: boolean;
  key: (record: unknown) => Key;
  result: (total: unknown, key: Key) => unknown;
}

export const WHOLE = '';

export function toReducer(where: string, given: Partial<KeyedReducer<unknown, Key, unknown, unknown>>): Reducer {
  const { key, initial, add, combine, result } = { ...given };
  knownOptions(where, { ...given }, ['key', 'initial', 'add', 'combine', 'result']);
  requireFunction(`${where}: initial`, initial);
  requireFunction(`${where}: add`, add);
  for (const [name, part] of Object.entries({ key, combine, result })) {
    if (part !== undefined) requireFunction(`${where}: ${name}`, part);
  }

  return {
    keyed: key !== undefined,
    key: key ? (record) => checkedKey(key(record)) : () => WHOLE,
    initial: unshared(initial!),
    add: (total, record) => checkedTotal(add!(total, record)),
    combine: combine && ((earlier, later) => checkedTotal(combine(earlier, later))),
    result: result ?? ((value, groupKey) => (key ? { key: groupKey, value } : value)),
  };
}

/** With `initial: () => ZERO`, an `add` that works in place would make one total of all keys and runs. */
function unshared(initial: () => unknown): () => unknown {
  let isShared: boolean | undefined;
  return () => {
    const total = initial();
    isShared ??= typeof total === 'object' && total === initial();
    return isShared ? ownCopy(total) : total;
  };
}

function checkedTotal(total: unknown): unknown {
  if (isPromise(total)) throw new TypeError('A reducer cannot be async. Do that work in a stage before it.');
  return total;
}
