import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { readOptionProblems } from '../../../shared/formats/read-options.ts';
import { UnreadableFile } from '../../../shared/formats/reading.ts';
import { fileOf, read } from './read-file.ts';
import { workbookOf } from './workbook.ts';

const MIB = 1 << 20;
const refusal = (...given) =>
  read(...given).then(
    () => undefined,
    (error) => error,
  );

/** A file of a gibibyte that is made up as it is read. */
function endless(start, filler) {
  const block = Buffer.alloc(64 * 1024, filler);
  const file = {
    name: 'file.csv',
    size: 1024 * MIB,
    served: 0,
    opened: 0,
    async *open(from = 0, end = file.size) {
      file.opened += 1;
      try {
        for (let at = from; at < end;) {
          const source =
            at < start.length ? Buffer.from(start).subarray(at) : block.subarray((at - start.length) % block.length);
          const chunk = source.subarray(0, end - at);
          at += chunk.length;
          file.served += chunk.length;
          yield chunk;
        }
      } finally {
        file.opened -= 1;
      }
    },
  };
  return file;
}

describe('files that cannot be read', () => {
  it.each([
    ['%PDF-1.7\n', 'a PDF'],
    ['\x89PNG\r\n\x1a\n', 'a PNG image'],
    ['\xff\xd8\xff\xe0', 'a JPEG image'],
    ['\xd0\xcf\x11\xe0\xa1\xb1', '(.xls)'],
    ['<!DOCTYPE html><p>Sign in', 'an HTML page'],
    ['\n-----BEGIN PGP MESSAGE-----\r\n\r\nhQEMA\r\n', 'PGP-encrypted. Decrypt it first'],
    ['\xef\xbb\xbf-----BEGIN PGP MESSAGE-----\n', 'PGP-encrypted'],
    ['\x85\x01\x0c\x03keyident\x01\x07\xff', 'PGP-encrypted'],
    ['\x84\x5e\x03keyident\x12\x01\x07', 'PGP-encrypted'],
    ['\xc1\xc0\x4c\x03keyident\x01\x07', 'PGP-encrypted'],
    ['\x8c\x0d\x04\x09\x03\x02saltsalt', 'PGP-encrypted'],
    ['-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\na,b\n', 'inside a PGP signature'],
    ['-----BEGIN PGP PUBLIC KEY BLOCK-----\n\nmQEN\n', 'a key'],
    ['age-encryption.org/v1\n-> X25519 abc\n', 'encrypted with age'],
    ['U2FsdGVkX19abc\ndef\n', 'encrypted with OpenSSL'],
    ['<orders>\n  <order id="1">a, b</order>\n</orders>\n', 'an XML document'],
    ['<!-- export -->\r\n<ns:Doc xmlns:ns="urn:x"\r\n v="2"><a/></ns:Doc>', 'an XML document'],
    ['<row id="1"/>\n<row id="2"/>\n', 'an XML document'],
    ['<Error>Access denied</Error>', 'an XML document'],
    ['<orders>\n<order>1</order>\n<ord', 'an XML document'],
    ['\x01\x02\x03\x04\x05\x06 data', 'binary data'],
  ])('names %j', async (start, name) => {
    const bytes = Buffer.from(start, 'latin1');
    for (const error of [await refusal(bytes), await refusal(gzipSync(bytes))]) {
      expect(error).toBeInstanceOf(UnreadableFile);
      expect(error.message).toContain(name);
    }
  });

  it.each([
    ['<TICKER>,<CLOSE>\nABC,<b>5</b>\n', { '<TICKER>': 'ABC', '<CLOSE>': '<b>5</b>' }],
    ['<id>\n<none>\n', { '<id>': '<none>' }],
    ['xml\n<a><b/></a>\n', { xml: '<a><b/></a>' }],
    ['note\n-----BEGIN PGP MESSAGE-----\n', { note: '-----BEGIN PGP MESSAGE-----' }],
    ['Été,b\n1,2\n', { Été: '1', b: '2' }],
    ['settings\n{}\n', { settings: '{}' }],
    ['keys\n\x01\x02\x03\x04\x05\x06\n', { keys: '\x01\x02\x03\x04\x05\x06' }],
  ])('reads %j as the table that it is', async (text, record) => {
    expect((await read(text)).records).toEqual([record]);
  });

  it('finds a gzip that is cut short before it gives any record', async () => {
    const zipped = gzipSync(`a,b\n${'1,2\n'.repeat(MIB)}`);
    const survey = createFileReader(undefined, { encoding: 'utf-8' }).survey(fileOf(zipped.subarray(0, -20)));
    await expect(survey).rejects.toThrow('damaged or cut short');
  });

  it.each([
    ['text', Buffer.from('a,b\n1,2\n')],
    ['gzip', gzipSync('a,b\n1,2\n')],
    ['a workbook', workbookOf({ S: [['a'], [1]] })],
  ])('leaves a failing or short read of %s to be retried', async (_name, bytes) => {
    const reset = new Error('socket hang up');
    const layout = await read(bytes);
    const broken = (fail) => ({
      ...fileOf(bytes),
      async *open(start, end) {
        yield bytes.subarray(start, end - 4);
        if (fail) throw reset;
      },
    });
    const cutOf = (file) =>
      createFileReader(undefined, {}).cut(file, layout, undefined, { records: 9, bytes: 99 }).next();

    expect(await refusal(broken(true))).toBe(reset);
    await expect(cutOf(broken(true))).rejects.toBe(reset);
    await expect(cutOf(broken(false))).rejects.toMatchObject({
      name: 'Error',
      message: expect.stringContaining('stopped at byte'),
    });
  });
});

describe('limits', () => {
  it('refuses a file that is too large without opening it', async () => {
    const file = { ...endless('', 'x'), size: 51 * 1024 * MIB, open: undefined };
    await expect(createFileReader(undefined, {}).survey(file)).rejects.toThrow('the limit is 50 GiB');
  });

  it.each([
    ['[{"a":1},\n{"a":"', 'is larger than the limit of 8 MiB'],
    ['', 'header is larger than the limit'],
  ])('gives up early on a record that starts %j and never ends', async (start, message) => {
    const file = endless(start, 'x');
    expect((await refusal(file, { encoding: 'utf-8' })).message).toContain(message);
    expect(file.served).toBeLessThan(20 * MIB);
    expect(file.opened).toBe(0);
  });

  it('gets past an unclosed quote in a huge file, reading little, and closes what it opened', async () => {
    const file = endless('a,b\n1,"open\n', '3,4\n');
    const reader = createFileReader(undefined, { encoding: 'utf-8' });
    const layout = await reader.survey(file);
    let rows;
    for await (const segment of reader.cut(file, layout, undefined, { records: 2, bytes: MIB })) {
      rows = reader.parse(segment, layout);
      break;
    }
    expect(rows).toMatchObject([{ problem: expect.stringContaining('never closes') }, { value: { a: '3', b: '4' } }]);
    expect(file.served).toBeLessThan(20 * MIB);
    expect(file.opened).toBe(0);
  });

  it('rejects each line of a chain of stray quotes by itself', async () => {
    const { rejected } = await read(`a,b\n${'x","\n'.repeat(20)}y",z\n`);
    expect(rejected.slice(0, 15).map(({ record }) => record)).toEqual(Array(15).fill('x","'));
  });

  it('counts the depth of a long JSON record, outside its strings', async () => {
    const text = '['.repeat(200_000);
    const { records, rejected } = await read(`{"text":"${text}"}\n${text}\n`, { format: 'jsonl' });
    expect(records).toEqual([{ text }]);
    expect(rejected).toMatchObject([{ line: 2, reason: expect.stringContaining('limit of 200 levels') }]);
  });

  it('reads 5000 columns with a layout that fits in a message, and refuses more', async () => {
    const table = (count) =>
      `${Array.from({ length: count }, (_, index) => `column_${index}`).join()}\n${Array(count).fill(1).join()}`;
    const layout = await createFileReader(undefined, {}).survey(fileOf(table(5000)));
    expect(JSON.stringify(layout).length).toBeLessThan(100_000);
    await expect(read(table(5001))).rejects.toThrow('5001 columns; the limit is 5000');
  });

  it('refuses a decompression bomb', async () => {
    const bomb = Buffer.concat(Array(257).fill(gzipSync(Buffer.alloc(4 * MIB, 'a'))));
    await expect(read(bomb)).rejects.toThrow('decompresses to more than 1 GiB');
  });
});

describe('options', () => {
  it.each([
    [{ delimeter: ';' }, 'there is no option "delimeter"'],
    [{ constructor: 1 }, 'there is no option "constructor"'],
    [{ delimiter: '|x|' }, 'delimiter must be one to eight ASCII characters'],
    [{ delimiter: '' }, 'delimiter must be'],
    [{ escape: true }, 'escape must be one of "backslash", "none"'],
    [{ escape: 'backslash', quotes: false }, 'cannot go with quotes: false'],
    [{ delimiter: "'", quotes: 'single' }, 'delimiter cannot hold the quote'],
    [{ format: 'xlsx', shortRows: 'fill' }, 'shortRows has no effect'],
    [{ encoding: 'klingon' }, 'encoding must be one of utf-8'],
    [{ timeZone: 'Mars/Olympus' }, 'timeZone must be'],
    [{ path: 'a..b' }, 'path must be'],
    [{ format: 'csv', sheet: 'Jan' }, 'sheet has no effect on the format "csv"'],
    [{ columns: ['a'], headerLine: 1 }, 'cannot go with headerLine'],
  ])('flags %j', (options, problem) => {
    expect(readOptionProblems(options)).toEqual([expect.stringContaining(problem)]);
  });

  it('accepts good values, and undefined', () => {
    expect(readOptionProblems({ encoding: 'CP1251', delimiter: '\t', path: [], sheet: undefined })).toEqual([]);
    expect(readOptionProblems({ delimiter: '|~|', quotes: 'single', escape: 'none', shortRows: 'fill' })).toEqual([]);
  });
});
