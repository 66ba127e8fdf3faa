import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { read } from './read-file.ts';

const LONG = 'x'.repeat(8.1 * 2 ** 20);
const outcome = ({ lines, rejected }) => [lines, rejected.map(({ line }) => line)];

describe('a line over the limit of a record', () => {
  it('is rejected alone, and listed by its start', async () => {
    const text = `${'{"a":"b"}\n'.repeat(20_000)}{"a":"${LONG}"}\n{"a":"last"}\n`;
    const { records, lines, rejected } = await read(text, { name: 'file.jsonl' });
    expect([records.length, records.at(-1), lines.at(-1)]).toEqual([20_001, { a: 'last' }, 20_002]);
    const record = `{"a":"${LONG.slice(0, 1018)}`;
    expect(rejected).toEqual([{ line: 20_001, reason: expect.stringContaining('limit of 8 MiB'), record }]);
  });

  it.each([
    ['twice in a row', 'file.log', () => `a\r\n${LONG}\r\n${LONG}${LONG}${LONG}\r\nb`, [1, 4], [2, 3]],
    ['at the end', 'file.log', () => `a\n${LONG}`, [1], [2]],
    ['in a gzip', 'file.log.gz', () => gzipSync(`a\r${LONG}\rb\r`), [1, 3], [2]],
    ['in UTF-16', 'file.log', () => Buffer.from(`\ufeffa\n${LONG}\nb\n`, 'utf16le'), [1, 3], [2]],
    ['in a table', 'file.csv', () => `a,b\n1,2\n3,${LONG}\n4,"${LONG}"\n5,6\n`, [2, 5], [3, 4]],
  ])('costs no other line %s', async (_name, name, content, lines, rejected) => {
    expect(outcome(await read(content(), { name, perCall: 1 }))).toEqual([lines, rejected]);
  });

  it('fails the run where a quote leaves its end in doubt', async () => {
    await expect(read(`a,b\n1,2\n3,"${LONG}\n4,5"\n`)).rejects.toThrow('line 3 is larger than the limit of 8 MiB');
  });
});
