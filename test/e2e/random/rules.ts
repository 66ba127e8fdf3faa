// What the records of a random graph mean. The pipeline and the sequential computation have only this in common.

export const MODULUS = 1_000_003;
export const BASE = 8191;

export function mix(n, salt) {
  const scrambled = Math.imul(n + 1, 0x9e3779b1) ^ Math.imul(salt + 1, 0x85ebca6b);
  return (Math.imul(scrambled ^ (scrambled >>> 15), 0xc2b2ae35) >>> 8) % MODULUS;
}

/** Whether a step or a route picks this record. */
export const picks = ({ salt, oneIn }, { n }) => mix(n, salt) % oneIn === 0;

export const mapped = ({ salt }, record) => ({ ...record, n: mix(record.n, salt) });

/** None to three records. */
export function partsOf({ salt }, record) {
  const part = (_, index) => ({ ...record, id: `${record.id}.${index}`, n: mix(record.n, salt + index + 1) });
  return Array.from({ length: mix(record.n, salt) % 4 }, part);
}

/** Any change of the records' order changes it. */
export const hashOf = (records) => records.reduce((hash, { n }) => (hash * BASE + n + 1) % MODULUS, 0);

/** Each record of a batch or a group then depends on which others were in it, and on their order. */
export const stamped = (records, key = 0) => records.map((record) => mapped({ salt: hashOf(records) + key }, record));

export const keyOf = ({ keys }, { n }) => n % keys;

export const isRefused = ({ n }) => n % 3 === 0;

export const REASONS = { filter: 'picked', reject: 'Bad data.', discard: 'discarded', luck: 'Bad luck.' };
export const APPROVER = 'the test';

/** As JSON, without the padding. */
export const shown = (value) => JSON.stringify(value, (key, part) => (key === 'pad' ? undefined : part));
