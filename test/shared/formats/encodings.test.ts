import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { ENCODINGS } from '../../../shared/formats/bytes/encoding-names.ts';
import { read } from './read-file.ts';

const table = (name, encoding, options) => iconv.encode(`id,name\n1,${name}\n`, encoding, options);
const nameIn = async (bytes, options) => (await read(bytes, options)).records.at(-1).name;
const latin1 = (text) => Buffer.from(text, 'latin1');
const FILLER = `1,${'x'.repeat(997)}\n`.repeat(1500);

describe('encodings', () => {
  it.each(['utf-8', 'utf-16le', 'utf-16be'])('reads %s with and without a byte-order mark', async (encoding) => {
    for (const addBOM of [true, false]) {
      const { records, detected } = await read(table('Zoë 👩‍🔬 \ufffd', encoding, { addBOM }), { chunk: 1 });
      expect(records).toEqual([{ id: '1', name: 'Zoë 👩‍🔬 \ufffd' }]);
      expect(detected.encoding).toBe(encoding);
    }
  });

  it.each(['Müller', 'Conceição', '€5 – “ok”', 'Þórður', 'È vero più così', '«été»', '25°C', 'Bjørn Åmål'])(
    'reads %s as Windows-1252 and says so',
    async (name) => {
      const { records, warnings } = await read(table(name, 'cp1252'));
      expect(records[0].name).toBe(name);
      expect(warnings).toEqual([expect.stringMatching(/Windows-1252.*line 2.*encoding option/)]);
    },
  );

  it.each([
    ['windows-1251', 'Москва'],
    ['windows-1250', 'Łódź Wałęsa'],
    ['windows-1250', 'Dvořák Čech'],
    ['windows-1253', 'Αθήνα'],
    ['windows-1254', 'Işık Erdoğan'],
    ['macintosh', 'Müller café'],
    ['cp850', 'Größe café'],
    ['shift_jis', '東京タワー'],
    ['gbk', '北京'],
    ['cp949', '서울'],
  ])('refuses %s until the option names it', async (encoding, name) => {
    await expect(read(table(name, encoding))).rejects.toThrow(/Line 2 .* set the encoding option/);
    expect(await nameIn(table(name, encoding), { encoding })).toBe(name);
  });

  it.each([
    ['windows-1251', 'Москва'],
    ['shift_jis', '表ソ東京'],
    ['gb18030', '北京市'],
    ['euc-kr', '서울'],
    ['macintosh', 'café'],
    ['windows-1250', 'ştefan'],
  ])('shows how %s would read the value that it refuses', async (encoding, name) => {
    const bytes = iconv.encode(`id,name\n1,${name}\n2,${name}\n`, encoding);
    await expect(read(bytes)).rejects.toThrow(`"${encoding}" gives "${name}"`);
  });

  it('reads JSON Lines files that were joined with their byte-order marks', async () => {
    expect((await read('\ufeff{"a":1}\n\ufeff{"a":2}\n')).records).toEqual([{ a: 1 }, { a: 2 }]);
  });

  it('can decode every encoding that the option accepts', () => {
    expect(ENCODINGS.filter((encoding) => !iconv.encodingExists(encoding))).toEqual([]);
  });

  it('does not take half of a Shift JIS character for a backslash', async () => {
    const bytes = iconv.encode('[{"name":"表"},{"name":"ソ"}]', 'shift_jis');
    expect(await nameIn(bytes, { encoding: 'sjis', chunk: 1 })).toBe('ソ');
  });

  it('finds Windows-1252 that first shows deep in the file', async () => {
    const { records, warnings } = await read(latin1(`id,name\n${FILLER}2,Zo\xeb\n`));
    expect(records.at(-1).name).toBe('Zoë');
    expect(warnings[0]).toContain('line 1502');
  });

  it.each([
    ['UTF-8', 'Zo\xc3\xab', 'caf\xe9'],
    ['ASCII', 'Zoe', 'a\xff'],
    ['Windows-1252', 'Zo\xeb', 'caf\xc3\xa9'],
  ])('rejects only the row with a bad byte deep in %s', async (_name, good, bad) => {
    const { records, rejected } = await read(latin1(`id,name\n1,${good}\n${FILLER}2,${bad}\n3,Al\n`));
    expect(rejected).toMatchObject([{ line: 1503, reason: expect.stringContaining('encoding option') }]);
    expect(records).toHaveLength(1502);
  });

  it('reports UTF-16 that ends in the middle of a character', async () => {
    const bytes = Buffer.concat([table('Ann', 'utf-16le', { addBOM: true }), latin1('2')]);
    expect(await read(bytes)).toMatchObject({ lines: [2], rejected: [{ line: 3 }] });
  });

  it('warns when the file contradicts the option', async () => {
    const marked = await read(table('Zoë', 'utf-8', { addBOM: true }), { encoding: 'cp1251' });
    expect(marked).toMatchObject({
      records: [{ name: 'Zoë' }],
      warnings: [expect.stringContaining('byte-order mark')],
    });
    expect((await read(table('Zoë', 'utf-8'), { encoding: 'cp1251' })).warnings[0]).toContain('looks like UTF-8');
  });
});
