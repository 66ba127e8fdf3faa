import type { MoneyColumn } from '../../formats/schema/money-columns.ts';
import {
  DefinitionError,
  knownOptions,
  oneOf,
  requireFunction,
  requireText,
  shown,
} from '../../graph/definition-error.ts';
import type { ObjectName } from '../../graph/description.ts';
import type { Awaitable } from '../../records/errors.ts';
import type { Attempt } from '../running/attempt.ts';
import { Verdict, type Step, type StepContext } from '../step.ts';
import { loading, type LoaderOptions } from './loader.ts';

/** A table that is read from S3. Make one with `fileTable()`. */
export interface FileTable<Key, Value> {
  /** @internal */
  readonly file: ObjectName;
  /** @internal */
  readonly money: MoneyColumn[];
  // A method, because TypeScript looks at the table before it has inferred the lookup's key.
  find(key: Key, attempt: Attempt): Awaitable<Value | undefined>;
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
} & (From<Key, Value, Uses> | LoaderOptions<Key, Value, Uses>);

type Given<T, Key> = LookupOptions<T, Key, unknown, string, unknown>;

export function lookup<T, Key>(where: string, options: Given<T, Key>): Step {
  const { key, into, missing, onMissing = 'reject' } = options;
  const source = 'load' in options ? ['load', 'batchSize', 'cache'] : ['from'];
  knownOptions(where, options, ['key', ...source, 'into', 'missing', 'onMissing']);
  requireFunction(`${where}: key`, key);
  requireText(`${where}: into`, into);
  oneOf(`${where}: onMissing`, onMissing, ['reject', 'filter', 'fail']);
  const hasDefault = 'missing' in options;
  if (hasDefault && 'onMissing' in options) throw new DefinitionError(`${where}: give missing or onMissing, not both.`);

  const filtered = new Verdict({ kind: 'filtered', reason: `no ${into} found` });
  function conclude(found: unknown, record: T): unknown {
    if (found !== undefined || hasDefault) return { ...record, [into]: found === undefined ? missing : found };
    if (onMissing === 'filter') return filtered;
    const reason = `There is no ${into} for ${shown(key(record))}.`;
    if (onMissing === 'fail') throw new Error(reason);
    return new Verdict({ kind: 'rejected', reason });
  }

  return { kind: 'lookup', conclude, ...('load' in options ? loading(where, key, options) : finding(where, options)) };
}

function finding<T, Key>(where: string, { key, from, into }: Given<T, Key> & From<Key, unknown, unknown>) {
  const calling = (find: FileTable<Key, unknown>['find']) => ({
    call: (record: T, attempt: Attempt) => find(key(record), attempt),
  });
  if (typeof from === 'function') return calling(from);
  if (from instanceof Map) return calling((each) => from.get(each));
  if (typeof from !== 'object' || from === null) {
    throw new DefinitionError(`${where}: it needs load, or from with a map, an object, a fileTable() or a function.`);
  }
  if (isFileTable(from)) {
    const money = from.money.map((column) => ({ ...column, path: [into, ...column.path] }));
    return { ...calling((each, attempt) => from.find(each, attempt)), needs: { files: [from.file] }, money };
  }

  // Through a map, so that a key such as "constructor" finds nothing.
  const table = new Map(Object.entries(from));
  return calling((each) => table.get(String(each)));
}

function isFileTable(from: object): from is FileTable<unknown, unknown> {
  return 'file' in from && 'find' in from && typeof from.find === 'function';
}
