import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { checkedKey, compareKeys, keyId, laneOfKey, restoredKey, storedKey } from '../../../shared/records/keys.ts';
import { ownCopy, wholeCopy } from '../../../shared/records/own-copy.ts';

/** In ascending order. The keys of one row are equal. */
const RANKS = [
  [null, undefined],
  [false],
  [true],
  [-1.5],
  [0, -0, 0n],
  [7, 7n],
  [2 ** 53, 2n ** 53n],
  [2n ** 53n + 1n],
  [1e21, 10n ** 21n],
  [10n ** 400n],
  [new Date(0), new Date(0)],
  [new Date(7)],
  [''],
  ['\0@7'],
  ['\0[7]'],
  ['7'],
  ['Z'],
  ['a'],
  ['null'],
  [[]],
  [[null], [undefined]],
  [[7], [7n]],
  [[7, 'a']],
  [[10]],
  [[new Date(7)]],
  [['7']],
  [['a', 'b']],
  [['a,b']],
  [[['a'], 'b']],
];
const ranked = RANKS.flatMap((keys, rank) => keys.map((key) => ({ key: checkedKey(key), rank })));

it('has one equality and one order', () => {
  for (const a of ranked) {
    for (const b of ranked) {
      const found = [Math.sign(compareKeys(a.key, b.key)), new Set([keyId(a.key), keyId(b.key)]).size];
      expect([a, b, found]).toEqual([a, b, [Math.sign(a.rank - b.rank), a.rank === b.rank ? 1 : 2]]);
    }
  }
});

it('keeps each key through a cursor, and text and numbers as they are', () => {
  for (const { key } of ranked)
    expect(compareKeys(restoredKey(JSON.parse(JSON.stringify(storedKey(key)))), key)).toBe(0);
  expect(['a', 7].map(storedKey)).toEqual(['a', 7]);
});

it('puts equal keys in one lane, and text and numbers in that of their text', () => {
  for (const keys of RANKS) expect(new Set(keys.map((key) => laneOfKey(checkedKey(key), 97))).size).toBe(1);
  for (const key of ['a', '\0a', 7, 1e21, undefined])
    expect(laneOfKey(key, 97)).toBe(createHash('sha256').update(String(key)).digest().readUInt32BE() % 97);
});

it.each([[NaN], [Infinity], [new Date(NaN)], [{ id: 1 }], [[1, {}]]])('refuses %o as a key', (value) => {
  expect(() => checkedKey(value)).toThrow('A key must be text');
});

it('copies plain data at every depth, with its cycles, and leaves an instance of a class', () => {
  const tags = ['a'];
  const value = { tags, again: tags, at: new Date(0), by: new Map([[1, tags]]), url: new URL('a:b'), self: {} };
  value.self = value;
  const copy = ownCopy(value);
  expect(copy).toEqual(value);
  expect([copy.tags === tags, copy.at === value.at, copy.by === value.by]).toEqual([false, false, false]);
  expect([copy.again === copy.tags, copy.by.get(1) === copy.tags, copy.self === copy]).toEqual([true, true, true]);
  expect(copy.url).toBe(value.url);
  expect([value, { next: () => 1 }, [1, 2, 3]].map((each) => wholeCopy(each, 2).copied)).toEqual(
    Array(3).fill(undefined),
  );
});
