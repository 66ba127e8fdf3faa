import { DevalueError, parse, stringify } from 'devalue';
import { BlobRef } from './blob-ref.ts';
import { messageOf } from './errors.ts';

/** A value that would not be the same on the other side of a queue. */
export class Untravellable extends Error {
  override readonly name = 'Untravellable';
}

/** Values of one kind, as JSON. Only the last kind is slow. With `repeats`, each cell stands that many times. */
export type Column = [kind: 'json' | 'optional' | 'date' | 'any', cells: unknown[], repeats?: number[]];

/** Anything deeper is perhaps a cycle, which devalue handles. */
const DEEPEST_JSON = 100;

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function survivesJson(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (depth > DEEPEST_JSON) return false;

  const parts: unknown[] | undefined = Array.isArray(value)
    ? value
    : isPlainObject(value)
      ? Object.values(value)
      : undefined;
  if (!parts) return false;
  for (const part of parts) if (!survivesJson(part, depth + 1)) return false;
  return true;
}

export function packColumn(values: unknown[]): Column {
  return withRepeats(asJson(values));
}

/** The rows of one order or one day repeat much of the row before. Writing that once halves a typical parcel. */
function withRepeats([kind, all]: Column): Column {
  const cells: unknown[] = [];
  const repeats: number[] = [];
  for (const cell of all) {
    const last = cells.length - 1;
    // Records that share an object must not share it after the queue.
    if (last >= 0 && typeof cell !== 'object' && cell === cells[last]) repeats[last]!++;
    else if (2 * cells.length >= all.length) return [kind, all];
    else {
      cells.push(cell);
      repeats.push(1);
    }
  }
  return [kind, cells, repeats];
}

function repeated(cells: unknown[], repeats: number[]): unknown[] {
  const all: unknown[] = [];
  for (const [index, times] of repeats.entries()) for (let time = 0; time < times; time++) all.push(cells[index]);
  return all;
}

function asJson(values: unknown[]): Column {
  if (values.every((value) => survivesJson(value, 0))) return ['json', values];
  if (values.every((value) => value === undefined || (value !== null && survivesJson(value, 0)))) {
    return ['optional', values];
  }
  if (values.every((value): value is Date => value instanceof Date && !Number.isNaN(value.getTime()))) {
    return ['date', values.map((date) => date.getTime())];
  }
  // One by one, so that records which share an object do not share it after the queue.
  return ['any', values.map(pack)];
}

export function unpackColumn([kind, given, repeats]: Column): unknown[] {
  const cells = repeats ? repeated(given, repeats) : given;
  if (kind === 'json') return cells;
  if (kind === 'optional') return cells.map((cell) => cell ?? undefined);
  return cells.map((cell) => (kind === 'date' ? new Date(Number(cell)) : parse(String(cell), REVIVERS)));
}

const REDUCERS = {
  BlobRef: (value: unknown) => value instanceof BlobRef && [value.place, value.bytes, value.contentType],
  Buffer: (value: unknown) => Buffer.isBuffer(value) && [value.toString('base64')],
  // devalue refuses the key `__proto__`, which is an ordinary column name here.
  Entries: (value: unknown) => isPlainObject(value) && Object.hasOwn(value, '__proto__') && Object.entries(value),
};

const REVIVERS = {
  BlobRef: (parts: ConstructorParameters<typeof BlobRef>) => new BlobRef(...parts),
  Buffer: ([base64]: [string]) => Buffer.from(base64, 'base64'),
  Entries: (entries: [string, unknown][]) => Object.fromEntries(entries),
};

function pack(value: unknown): string {
  try {
    return stringify(value, REDUCERS);
  } catch (error) {
    if (!(error instanceof DevalueError)) throw unreadable(error);
    const what = kindOf(error.value);
    throw new Untravellable(`record${error.path} is ${what}, which cannot travel between stages. Use plain data.`);
  }
}

export function unreadable(error: unknown): Untravellable {
  return new Untravellable(`The record cannot travel: ${messageOf(error)}`, { cause: error });
}

/** The path to the first getter that throws. */
function throwingGetter(value: unknown, path: string, seen: Set<object>): string | undefined {
  if (!(isPlainObject(value) || Array.isArray(value)) || seen.has(value)) return undefined;
  seen.add(value);
  for (const key of Object.keys(value)) {
    const here = Array.isArray(value) ? `${path}[${key}]` : `${path}.${key}`;
    try {
      const found = throwingGetter(Reflect.get(value, key), here, seen);
      if (found !== undefined) return found;
    } catch (error) {
      return error instanceof RangeError && /call stack/.test(error.message) ? undefined : here;
    }
  }
  return undefined;
}

function kindOf(value: unknown): string {
  return typeof value === 'object' ? `an instance of ${value?.constructor?.name ?? 'a class'}` : `a ${typeof value}`;
}

/** Why the value cannot travel, with the path to the part at fault. */
export function travelProblem(value: unknown): string | undefined {
  try {
    if (!survivesJson(value, 0)) pack(value);
    return undefined;
  } catch (error) {
    const getter = throwingGetter(value, 'record', new Set());
    if (getter === undefined) return messageOf(error);
    return `Reading ${getter} threw: ${messageOf(error instanceof Untravellable ? (error.cause ?? error) : error)}`;
  }
}
