import { LRUCache } from 'lru-cache';
import { knownOptions, requireFunction, shown, wholeNumber } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import type { Awaitable } from '../../records/errors.ts';
import type { Attempt } from '../running/attempt.ts';
import type { Step } from '../step.ts';
import { batchingOf, type BatchContext } from './batch.ts';

export interface LoaderOptions<Key, Value, Uses> {
  /** Finds many keys in one call, and leaves out those it does not know. A key is a string or a number. */
  load: (keys: Key[], context: Omit<BatchContext<Uses>, 'idempotencyKeys'>) => Awaitable<ReadonlyMap<Key, Value>>;
  /**
   * The most keys in one call.
   * @default 100
   */
  batchSize?: number;
  /**
   * How many keys each instance remembers, unknown ones included, and for how long. All runs share them.
   * @default `{ size: 10_000, ttl: '5m' }`
   */
  cache?: { size?: number; ttl?: Duration };
}

type CacheKey = string | number;

/** The part of a lookup that loads in batches. A key in the cache makes no call, and so uses none of a rate limit. */
export function loading<T, Key>(
  where: string,
  keyOf: (record: T) => Key,
  { load, batchSize = 100, cache: given = {} }: LoaderOptions<Key, unknown, unknown>,
): Pick<Step, 'call' | 'shortcut' | 'batching'> {
  requireFunction(`${where}: load`, load);
  knownOptions(`${where}: cache`, given, ['size', 'ttl']);
  const cache = new LRUCache<CacheKey, { result: unknown }>({
    max: wholeNumber(`${where}: cache.size`, given.size ?? 10_000, 1, 10_000_000),
    ttl: milliseconds(`${where}: cache.ttl`, given.ttl ?? '5m', '1ms', '1d'),
  });
  const underWay = new Map<CacheKey, Promise<ReadonlyMap<unknown, unknown>>>();

  function cacheKey(record: T): CacheKey {
    const key = keyOf(record);
    if (typeof key === 'string' || typeof key === 'number') return key;
    throw new TypeError(`A key to load must be a string or a number, got ${shown(key)}.`);
  }

  function begin(keys: CacheKey[], attempt: Attempt): void {
    const loaded = (async () => {
      const found = await load([...keys] as Key[], attempt);
      if (typeof found?.get !== 'function') throw new TypeError('load must give a Map.');
      for (const key of keys) cache.set(key, { result: found.get(key as Key) });
      return found;
    })();
    const forget = () => {
      for (const key of keys) if (underWay.get(key) === loaded) underWay.delete(key);
    };
    for (const key of keys) underWay.set(key, loaded);
    loaded.then(forget, forget);
    attempt.signal.addEventListener('abort', forget);
  }

  function call(records: T[], attempt: Attempt): Promise<unknown[]> {
    const keys = records.map(cacheKey);
    const known = new Map(keys.map((key) => [key, cache.get(key)]));
    const wanted = [...known].flatMap(([key, found]) => (found || underWay.has(key) ? [] : [key]));
    if (wanted.length > 0) begin(wanted, attempt);
    return Promise.all(
      keys.map(async (key) => (known.get(key) ? known.get(key)!.result : (await underWay.get(key)!).get(key))),
    );
  }

  const size = wholeNumber(`${where}: batchSize`, batchSize, 1, 10_000);
  return { call, shortcut: (record: T) => cache.get(cacheKey(record)), batching: batchingOf(where, { size }) };
}
