import { shown } from '../pipeline/definition-error.ts';
import { Verdict, type Awaitable, type Step, type StepContext } from './step.ts';

export interface LookupOptions<T, Key, Value, Into extends string, Missing> {
  key: (record: T) => Key;
  /** A map, an object, or a function that gives `undefined` for a key it does not know. */
  from:
    | ReadonlyMap<NoInfer<Key>, Value>
    | ((key: Key, context: StepContext) => Awaitable<Value | undefined>)
    | Readonly<Record<string, Value>>;
  /** The property that takes the value. */
  into: Into;
  /**
   * The value for an unknown key.
   * @default the record is rejected
   */
  missing?: Missing;
}

export function lookup<T, Key>(options: LookupOptions<T, Key, unknown, string, unknown>): Step {
  const { key, into, missing } = options;
  const find = finder(options.from);
  const hasDefault = 'missing' in options;

  return {
    kind: 'lookup',
    call: (record: T, context) => find(key(record), context),
    conclude(found, record: T) {
      if (found !== undefined || hasDefault) return { ...record, [into]: found === undefined ? missing : found };
      return new Verdict({ kind: 'rejected', reason: `There is no ${into} for ${shown(key(record))}.` });
    },
  };
}

function finder<Key>(from: LookupOptions<never, Key, unknown, string, unknown>['from']) {
  if (typeof from === 'function') return from;
  if (from instanceof Map) return (key: Key): unknown => from.get(key);

  // Through a map, so that a key such as "constructor" finds nothing.
  const table = new Map(Object.entries(from));
  return (key: Key): unknown => table.get(String(key));
}
