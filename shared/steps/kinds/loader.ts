import { LRUCache } from 'lru-cache';
import { knownOptions, oneOf, requireFunction, wholeNumber } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import type { Awaitable } from '../../records/errors.ts';
import { nameOfType, ONE_TYPE } from '../../records/key-types.ts';
import { asKey, checkedKey, holdsNull, keyId, keyText, shownKey, type Key, type KeyId } from '../../records/keys.ts';
import type { Attempt } from '../running/attempt.ts';
import type { RunContext, Step, StepContext } from '../step.ts';
import { batchingOf, type BatchContext } from './batch.ts';
import { MapTable } from './tables.ts';

export interface LoaderOptions<Given, Value, Uses> {
  /** Finds many keys in one call, and leaves out those it does not know. */
  load: (keys: Given[], context: Omit<BatchContext<Uses>, 'idempotencyKeys'>) => Awaitable<ReadonlyMap<Given, Value>>;
  /**
   * The most keys in one call.
   * @default 100
   */
  batchSize?: number;
  /**
   * How many keys each instance remembers, unknown ones included, and for how long. All runs share them, unless the
   * `scope` is `'run'`. A redrive loads afresh.
   * @default `{ size: 10_000, ttl: '5m', scope: 'instance' }`
   */
  cache?: { size?: number; ttl?: Duration; scope?: 'instance' | 'run' };
}

type CacheKey = NonNullable<KeyId>;

/** The part of a lookup that loads in batches. A key in the cache makes no call, and so uses none of a rate limit. */
export function loading<T, Given>(
  where: string,
  keyOf: (record: T) => Given,
  { load, batchSize = 100, cache: given = {} }: LoaderOptions<Given, unknown, unknown>,
  loadsBlanks: boolean,
): Pick<Step, 'call' | 'shortcut' | 'batching'> {
  requireFunction(`${where}: load`, load);
  knownOptions(`${where}: cache`, given, ['size', 'ttl', 'scope']);
  const scope = oneOf(`${where}: cache.scope`, given.scope ?? 'instance', ['instance', 'run']);
  const cache = new LRUCache<CacheKey, { result: unknown }>({
    max: wholeNumber(`${where}: cache.size`, given.size ?? 10_000, 1, 10_000_000),
    ttl: milliseconds(`${where}: cache.ttl`, given.ttl ?? '5m', '1ms', '1d'),
  });
  const underWay = new Map<CacheKey, Promise<Map<CacheKey, unknown>>>();

  /** A redrive often follows a mend of the data, so it takes nothing from before it. */
  function cacheKey(key: Key, { id, revision }: RunContext): CacheKey {
    return keyId(scope === 'run' || revision > 1 || key === null ? [id, revision, key] : key)!;
  }

  function begin(keys: Map<CacheKey, Key>, attempt: Attempt): void {
    const loaded = (async () => {
      const found = await load([...keys.values()].map((key) => asKey(key)) as Given[], attempt);
      if (typeof found?.get !== 'function') throw new TypeError('load must give a Map.');
      const resultFor = resultsIn(found);
      const results = new Map([...keys].map(([id, key]) => [id, resultFor(key)]));
      for (const [id, result] of results) if (!(result instanceof Error)) cache.set(id, { result });
      return results;
    })();
    const forget = () => {
      for (const id of keys.keys()) if (underWay.get(id) === loaded) underWay.delete(id);
    };
    for (const id of keys.keys()) underWay.set(id, loaded);
    loaded.then(forget, forget);
    attempt.signal.addEventListener('abort', forget);
  }

  function call(records: T[], attempt: Attempt): Promise<unknown[]> {
    const keys = records.map((record) => checkedKey(keyOf(record)));
    const ids = keys.map((key) => cacheKey(key, attempt.run));
    const known = new Map(ids.map((id) => [id, cache.get(id)]));
    const wanted = ids.flatMap((id, index) => (known.get(id) || underWay.has(id) ? [] : [[id, keys[index]!] as const]));
    if (wanted.length > 0) begin(new Map(wanted), attempt);
    return Promise.all(
      ids.map(async (id) => (known.get(id) ? known.get(id)!.result : (await underWay.get(id)!).get(id))),
    );
  }

  function shortcut(record: T, { run }: StepContext): { result: unknown } | undefined {
    const own = keyOf(record);
    if (Number.isNaN(own)) return { result: undefined };
    const key = checkedKey(own);
    return holdsNull(key) && !loadsBlanks ? { result: undefined } : cache.get(cacheKey(key, run));
  }

  const size = wholeNumber(`${where}: batchSize`, batchSize, 1, 10_000);
  return { call, shortcut, batching: batchingOf(where, { size }) };
}

/** A key that comes back as another type is an error, since its record would pass for one with an unknown key. */
function resultsIn(found: ReadonlyMap<unknown, unknown>): (key: Key) => unknown {
  const table = new MapTable(found);
  let byText: Map<string, Key> | undefined;

  return (key) => {
    const result = table.get(key);
    if (result !== undefined || !table.types.clash(key)) return result;
    const keys = () => [...found.keys()].map((each) => asKey(each)).filter((each) => each !== undefined);
    const twin = (byText ??= new Map(keys().map((each) => [keyText(each), each]))).get(keyText(key));
    if (twin === undefined) return undefined;
    const [asked, gave] = [key, twin].map((each) => `${shownKey(each)}, which is ${nameOfType(each)}`);
    return new TypeError(`load was asked for ${asked}, and gave ${gave}. ${ONE_TYPE}`);
  };
}
