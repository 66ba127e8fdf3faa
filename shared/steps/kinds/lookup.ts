import type { MoneyColumn } from '../../formats/schema/money-columns.ts';
import { DefinitionError, knownOptions, oneOf, requireFunction, requireText } from '../../graph/definition-error.ts';
import type { ObjectName } from '../../graph/description.ts';
import type { Awaitable } from '../../records/errors.ts';
import { shownKey } from '../../records/keys.ts';
import { ownCopy } from '../../records/own-copy.ts';
import type { Attempt } from '../running/attempt.ts';
import { Verdict, type Step, type StepContext } from '../step.ts';
import { Finder } from './finder.ts';
import { loading, type LoaderOptions } from './loader.ts';
import { MapTable, objectTable } from './tables.ts';

/** A table that is read from S3. Make one with `fileTable()`. */
export interface FileTable<Key, Value> {
  /** @internal */
  readonly file: ObjectName;
  /** @internal */
  readonly money: MoneyColumn[];
  // A method, because TypeScript looks at the table before it has inferred the lookup's key.
  find(key: Key, attempt: Attempt, finder: Finder): Awaitable<Value | undefined>;
}

interface From<Key, Value, Uses> {
  /** A map, an object, a `fileTable()`, or a function that gives `undefined` for a key it does not know. */
  from:
    | ReadonlyMap<NoInfer<Key>, Value>
    | FileTable<NoInfer<Key>, Value>
    | ((key: Key, context: StepContext<Uses>) => Awaitable<Value | undefined>)
    | Readonly<Record<string, Value>>;
}

export type LookupOptions<T, Key, Value, Into extends string, Missing, Uses = unknown> = {
  key: (record: T) => Key;
  /** The property that takes the value. */
  into: Into;
  /**
   * The value for an unknown key.
   * @default `onMissing` decides
   */
  missing?: Missing;
  /**
   * What becomes of a record whose key is unknown. With `'fail'` it is an error under the step's policy.
   * @default 'reject'
   */
  onMissing?: 'reject' | 'filter' | 'fail';
  /**
   * Whether a blank key is unknown, or is looked up like any other. Null is blank, and so is a list with a null in it,
   * and empty text in a `fileTable()`.
   * @default it is unknown, except that a function under `from` is asked. The report warns where that makes a difference.
   */
  blankKey?: 'missing' | 'match';
  /**
   * Gives every record the value itself. That is for a large value that no step changes.
   * @default each record gets a copy
   */
  shared?: boolean;
} & (From<Key, Value, Uses> | LoaderOptions<Key, Value, Uses>);

type Given<T, Key> = LookupOptions<T, Key, unknown, string, unknown>;

export function lookup<T, Key>(where: string, options: Given<T, Key>): Step {
  const { key, into, missing, onMissing = 'reject', blankKey, shared = false } = options;
  const source = 'load' in options ? ['load', 'batchSize', 'cache'] : ['from'];
  knownOptions(where, options, ['key', ...source, 'into', 'missing', 'onMissing', 'blankKey', 'shared']);
  requireFunction(`${where}: key`, key);
  requireText(`${where}: into`, into);
  oneOf(`${where}: onMissing`, onMissing, ['reject', 'filter', 'fail']);
  if (blankKey !== undefined) oneOf(`${where}: blankKey`, blankKey, ['missing', 'match']);
  if (typeof shared !== 'boolean') throw new DefinitionError(`${where}: shared must be true or false.`);
  const hasDefault = 'missing' in options;
  if (hasDefault && 'onMissing' in options) throw new DefinitionError(`${where}: give missing or onMissing, not both.`);

  const filtered = new Verdict({ kind: 'filtered', reason: `no ${into} found` });
  function conclude(found: unknown, record: T): unknown {
    const value = found === undefined ? missing : found;
    if (found !== undefined || hasDefault) return { ...record, [into]: shared ? value : ownCopy(value) };
    if (onMissing === 'filter') return filtered;
    const reason = `There is no ${into} for ${shownKey(key(record))}.`;
    if (onMissing === 'fail') throw new Error(reason);
    return new Verdict({ kind: 'rejected', reason });
  }

  const finder = 'load' in options ? loading(where, key, options, blankKey === 'match') : finding(where, options);
  return { kind: 'lookup', conclude, ...finder };
}

function finding<T, Key>(where: string, { key, from, into, blankKey }: Given<T, Key> & From<Key, unknown, unknown>) {
  const finder = new Finder(where, into, blankKey);
  const calling = (find: (each: Key, attempt: Attempt) => unknown) => ({
    call: (record: T, attempt: Attempt) => find(key(record), attempt),
  });
  if (typeof from === 'function') return calling((each, attempt) => finder.ask(from, each, attempt));
  if (typeof from !== 'object' || from === null) {
    throw new DefinitionError(`${where}: it needs load, or from with a map, an object, a fileTable() or a function.`);
  }
  if (isFileTable(from)) {
    const money = from.money.map((column) => ({ ...column, path: [into, ...column.path] }));
    const find = calling((each, attempt) => from.find(each, attempt, finder));
    return { ...find, needs: { files: [from.file] }, money };
  }
  const table = from instanceof Map ? new MapTable(from) : objectTable(from);
  return calling((each, attempt) => finder.find(table, each, attempt));
}

function isFileTable(from: object): from is FileTable<unknown, unknown> {
  return 'file' in from && 'find' in from && typeof from.find === 'function';
}
