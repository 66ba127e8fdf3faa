import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeEntries, encodeEntries } from '../../../shared/records/encoding.ts';
import { compareText, extendPath } from '../../../shared/records/entry.ts';
import { encodePiece, joinPieces } from '../../../shared/ledger/pieces.ts';
import { travelProblem } from '../../../shared/records/travel.ts';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\n', '\ud800', '"\\', '\u2028'));
const key = fc.oneof(fc.string({ maxLength: 3 }), fc.constantFrom('__proto__', 'constructor', 'toJSON', '0'));
const date = fc.date({ noInvalidDate: true });
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const anything = fc.anything({
  key,
  maxDepth: 2,
  withBigInt: true,
  withMap: true,
  withSet: true,
  withNullPrototype: false,
  values: [text, date, fc.double(), fc.boolean(), fc.constantFrom(null, undefined), bytes],
});

/** Each kind of column is stored in its own way, and only when all its cells are of that kind. */
const cells = [text, date, fc.integer(), fc.double(), fc.option(text), fc.option(text, { nil: undefined }), anything];
const rowsOfOneShape = fc
  .array(fc.tuple(key, fc.constantFrom(...cells)), { maxLength: 4 })
  .chain((columns) => fc.array(fc.tuple(...columns.map(([name, cell]) => cell.map((value) => [name, value])))))
  .map((rows) => rows.map((pairs) => Object.fromEntries(pairs)));

const entriesOf = (values) => values.map((value, row) => ({ value, row, line: 2 * row + 1, path: '' }));
const parcels = fc.oneof(rowsOfOneShape, fc.array(anything)).map(entriesOf);
const travelled = (entries) => decodeEntries(encodeEntries(entries));

describe('a parcel', () => {
  it('decodes to the records that were encoded, with their keys in order', () => {
    const keysOf = (entries) => entries.map(({ value }) => Object.keys(value ?? {}));
    const property = fc.property(parcels, (entries) => {
      deepStrictEqual(travelled(entries), entries);
      deepStrictEqual(keysOf(travelled(entries)), keysOf(entries));
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  it('can be joined to others end to end', () => {
    const property = fc.property(fc.array(parcels, { maxLength: 3 }), (all) => {
      deepStrictEqual(decodeEntries(Buffer.concat(all.map(encodeEntries))), all.flat());
    });
    fc.assert(property, { seed: 2, numRuns: 50 });
  });

  it('keeps paths, spent attempts and problems on the records that have them', () => {
    const [first, second, third] = entriesOf([1, 2, 3]);
    const entries = [
      { ...first, path: 'a0' },
      { ...second, tries: { '/map-1': 2 } },
      { ...third, problem: 'Torn.' },
    ];
    expect(travelled(entries)).toEqual(entries);
  });

  it('keeps a cycle, and gives records that shared an object a copy each', () => {
    const shared = { tags: [] };
    shared.self = shared;
    const [first, second] = travelled(entriesOf([{ shared }, { shared }])).map(({ value }) => value.shared);
    expect(first.self).toBe(first);
    expect(first).not.toBe(second);
  });

  it.each([
    [{ on: { click() {} } }, 'record.on.click is a function'],
    [{ all: [1, new WeakMap()] }, 'record.all[1] is an instance of WeakMap'],
    [{ tag: Symbol('tag') }, 'record.tag is a symbol'],
  ])('refuses %o with the path to it', (value, problem) => {
    expect(() => encodeEntries(entriesOf([value]))).toThrow('cannot travel');
    expect(travelProblem(value)).toContain(problem);
  });
});

describe('order', () => {
  it('sorts paths as their numbers sort', () => {
    const indexes = fc.tuple(fc.nat(2000), fc.nat(2000));
    const pathOf = (numbers) => numbers.reduce(extendPath, '');
    const property = fc.property(indexes, indexes, (a, b) => {
      expect(compareText(pathOf(a), pathOf(b))).toBe(Math.sign(a[0] - b[0] || a[1] - b[1]));
    });
    const examples = [
      [
        [35, 0],
        [36, 0],
      ],
      [
        [1, 1296],
        [1, 1295],
      ],
    ];
    fc.assert(property, { seed: 3, numRuns: 300, examples });
  });

  it('is restored however the lines of an output were spread over pieces', () => {
    const lines = fc.array(fc.tuple(fc.string({ unit: 'binary' }), fc.nat(2)), { minLength: 1 });
    const property = fc.property(lines, (spread) => {
      const items = spread.map(([line], at) => ({ row: at >> 1, path: extendPath('', at % 2), text: `${line}\n` }));
      const pieces = [0, 1, 2].map((piece) => items.filter((_, at) => spread[at][1] === piece));
      const joined = joinPieces(pieces.filter((piece) => piece.length > 0).map(encodePiece));
      expect(joined.toString()).toBe(items.map((item) => item.text).join(''));
    });
    fc.assert(property, { seed: 4, numRuns: 200 });
  });
});
