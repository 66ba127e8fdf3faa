import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { fileOf, read } from './read-file.ts';

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
const cell = textOf(['a', 'é', '😀', '"', ',', ' ', '\n', '\r', '\r\n', '\\', ']', '}'], 5);
const records = fc.array(fc.record({ id: fc.nat(99).map(String), v: cell }, { noNullPrototype: true }), {
  minLength: 1,
  maxLength: 4,
});
const limits = fc.record({ records: fc.integer({ min: 1, max: 3 }), bytes: fc.integer({ min: 1, max: 60 }) });
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const encoding = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be');

const csvCell = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const WRITERS = {
  csv: (rows, end) => ['id,v', ...rows.map(({ id, v }) => `${id},${csvCell(v)}`)].join(end),
  jsonl: (rows, end) => rows.map((record) => JSON.stringify(record) + end).join(''),
  json: (rows, end) => JSON.stringify(rows, null, 1).replaceAll('\n', end),
};

async function segmentsOf(file, layout, limit) {
  const segments = [];
  for await (const segment of createFileReader(undefined, {}).cut(file, layout, undefined, limit))
    segments.push(segment);
  return segments;
}

async function expectSameAtEveryOffset(bytes, layout, limit) {
  const whole = await segmentsOf(fileOf(bytes), layout, limit);
  for (let splitAt = 1; splitAt < bytes.length; splitAt += 1) {
    expect(JSON.stringify(await segmentsOf(fileOf(bytes, { splitAt }), layout, limit))).toBe(JSON.stringify(whole));
  }
  for (const segment of whole) {
    expect(segment.bytes.equals(bytes.subarray(segment.start, segment.start + segment.bytes.length))).toBe(true);
  }
}

describe('cutting', () => {
  it.each(Object.keys(WRITERS))('gives the records that were written as %s, wherever a chunk ends', async (format) => {
    const property = fc.asyncProperty(records, lineEnd, encoding, limits, async (rows, end, charset, limit) => {
      const bytes = iconv.encode(WRITERS[format](rows, end), charset, { addBOM: true });
      const name = `file.${format}`;
      const whole = await read(bytes, { name });
      expect(whole.records).toEqual(rows);
      expect(await read(bytes, { name, chunk: 1, limits: limit, perCall: 1 })).toEqual(whole);
      const zipped = await read(gzipSync(bytes), { name: `${name}.GZ`, chunk: 7, limits: limit, perCall: 1 });
      expect([zipped.records, zipped.lines]).toEqual([rows, whole.lines]);
      await expectSameAtEveryOffset(bytes, whole, limit);
    });
    await fc.assert(property, { seed: 4, numRuns: 30 });
  });

  it('reads even a broken table the same however it is cut', async () => {
    const body = textOf(['x', '"', '"', ',', ',', ' ', '\n', '\r'], 30);
    const property = fc.asyncProperty(body, limits, async (text, limit) => {
      const bytes = Buffer.from(`a,b\n${text}`);
      const options = { delimiter: ',', headerLine: 1 };
      const whole = await read(bytes, options);
      expect(await read(bytes, { ...options, chunk: 1, limits: limit, perCall: 1 })).toEqual(whole);
      await expectSameAtEveryOffset(bytes, whole, limit);
    });
    await fc.assert(property, { seed: 4, numRuns: 400 });
  });

  it.each([
    [{ delimiter: '|~|' }, ['x', '"', '|~|', '|~|', '|', '~', '\n']],
    [{ delimiter: '||' }, ['x', '"', '||', '|', '\n']],
    [{ delimiter: ',', escape: 'backslash' }, ['x', '"', '"', ',', '\\', '\n', '\r']],
    [{ delimiter: ',', quotes: 'single' }, ['x', "'", "'", '"', ',', '\n']],
    [
      { delimiter: ',' },
      ['1,"é\n', '2,é 5"\n', '3,"\n', '4,x\n', '\n', ',\n', 'to,id\n', 'id,to\n', 'ID,to,x\n', '"",\n'],
    ],
  ])('reads a broken table with %j the same however it is cut', async (given, units) => {
    const property = fc.asyncProperty(textOf(units, 16), limits, async (text, limit) => {
      const bytes = Buffer.from(`id${given.delimiter}to\n${text}`);
      const options = { ...given, headerLine: 1 };
      const whole = await read(bytes, options);
      expect(await read(bytes, { ...options, chunk: 1, limits: limit, perCall: 1 })).toEqual(whole);
      await expectSameAtEveryOffset(bytes, whole, limit);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });

  it('goes on with a layout that has none of the optional parts', async () => {
    const file = fileOf('a,b\n1,"x\ny"\n2\n3,z,\n4,w\n');
    const dialect = { delimiter: ',', quotes: true, padded: false };
    const shape = { format: 'csv', dialect, table: { header: ['a', 'b'], width: 2 }, gzip: false, encoding: 'utf-8' };
    const layout = { shape, first: { offset: 4, line: 2 }, given: {}, conventions: {}, detected: {}, warnings: [] };
    const segments = await segmentsOf(file, layout, { records: 2, bytes: 99 });
    const rows = segments.flatMap((segment) => createFileReader(undefined, {}).parse(segment, layout));
    expect(rows.map(({ line, value }) => [line, value])).toEqual([
      [2, { a: '1', b: 'x\ny' }],
      [4, '2'],
      [5, '3,z,'],
      [6, { a: '4', b: 'w' }],
    ]);
  });

  it('fills segments up to either limit, and marks the last', async () => {
    const bytes = `a\n1\n2\n3\n${'x'.repeat(20)}\n4\n5\n`;
    const segments = await segmentsOf(fileOf(bytes), await read(bytes), { records: 2, bytes: 10 });
    expect(segments.map(({ line, next }) => [line, next?.line])).toEqual([
      [2, 4],
      [4, 5],
      [5, 6],
      [6, undefined],
    ]);
  });
});
