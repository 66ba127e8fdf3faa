import { createHash } from 'node:crypto';
import { encodeEntries } from '../../records/encoding.ts';
import { hashedOrigin, type GatherSlice, type Member } from '../gather.ts';

/** About 100 MB. */
const MOST_REMEMBERED = 2_000_000;

/** Gives the path, and so the idempotency keys, of what was yielded after this record. `content` is its encoding. */
type OriginOf = (value: unknown, content: Buffer, after: Member | undefined) => string;

/**
 * What is yielded is known by what it is, and by how often the same came before it. So it keeps its keys when a redrive
 * brings more records, even from a generator that sorts or looks ahead.
 */
export function outputOrigins({ stage, keysByPlace }: GatherSlice): OriginOf {
  const placeOf = places();
  if (keysByPlace) {
    return (value, _, after) =>
      hashedOrigin(placeOf(after), encodeEntries([{ value, row: 0, line: after?.line ?? 0, path: '' }]));
  }

  const seen = new Map<number, number>();
  return (_, content, after) => {
    const place = placeOf(after);
    const print = createHash('sha256').update(content).digest().readUIntBE(0, 6);
    const before = seen.get(print) ?? 0;
    if (before === 0 && seen.size === MOST_REMEMBERED) return hashedOrigin(`${stage} at ${place}`, content);
    seen.set(print, before + 1);
    return hashedOrigin(`${stage} ${before}`, content);
  };
}

/** Numbers what is yielded after each record, and what is yielded before the first or after the last. */
function places(): (after: Member | undefined) => string {
  let latest: Member | undefined;
  let number = 0;
  let outsideRecords = 0;
  return (after) => {
    if (after !== latest) [latest, number] = [after, 0];
    return after ? `${after.origin}${number++}` : String(outsideRecords++);
  };
}
