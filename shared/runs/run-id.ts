import { createHash } from 'node:crypto';

/** A repeated event is the same run, and a new upload of the same key is a new one. */
export function runIdOf(bucket: string, key: string, version: string): string {
  return createHash('sha256')
    .update(JSON.stringify([bucket, key, version]))
    .digest('hex')
    .slice(0, 20);
}

/** The user metadata, and the variable in a function, that count how many runs led to an upload. */
export const HOPS = { metadata: 'millrace-hops', variable: 'MILLRACE_HOPS', most: 16 };
