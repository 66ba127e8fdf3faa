import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { jsonLine } from '../../../shared/formats/json/write-json.ts';
import { hasSharedData, sharedData } from '../../support/shared-data.ts';
import { read } from './read-file.ts';

const cases = hasSharedData ? JSON.parse(readFileSync(sharedData('awkward/cases.json'), 'utf8')) : [];

/** A field from its source text, such as `field.text({ optional: true })`. */
function fieldOf(source) {
  const [, type, options] = /^field\.(\w+)\((.*)\)$/.exec(source);
  return field[type](JSON.parse(options.replace(/(\w+):/g, '"$1":').replaceAll("'", '"') || '{}'));
}

function readCase(name, options = {}) {
  const { columns } = cases.find(({ file }) => file === name);
  const schema = columns && row(Object.fromEntries(Object.entries(columns).map(([key, type]) => [key, fieldOf(type)])));
  return read(readFileSync(sharedData(`awkward/${name}`)), { name, schema, ...options });
}

describe.skipIf(!hasSharedData)('awkward files', () => {
  it.each(cases.filter(({ records }) => records))('reads $file', async ({ file, records, rejectedLines }) => {
    const result = await readCase(file);
    expect(result.records.map((record) => JSON.parse(jsonLine(record)))).toEqual(records);
    expect(result.rejected.map(({ line }) => line)).toEqual(rejectedLines);
  });

  it('loses only its own row to a stray quote that an inch mark closes', async () => {
    const { records, rejected } = await readCase('stray-quote-closed-later.csv');
    expect(records.map(({ id }) => id)).toEqual(['1', '3', '4', '5', '6', '7']);
    expect(rejected).toMatchObject([{ line: 3, reason: expect.stringContaining('quotes option') }]);
  });

  it('rejects the rows with ditto marks, until the option makes them text', async () => {
    const reason = expect.stringContaining('quotes option');
    expect(await readCase('ditto-marks.tsv')).toMatchObject({ lines: [2, 5, 6], rejected: [{ reason }, { reason }] });
    const { records } = await readCase('ditto-marks.tsv', { quotes: false });
    expect(records.map(({ grower }) => grower)).toEqual(['Okafor', '"', '"', 'Lindqvist', 'Moreau']);
  });

  it('names the line of a trailer', async () => {
    expect((await readCase('trailer-record.csv')).warnings).toEqual([expect.stringContaining('"TRAILER", on line 5')]);
  });

  it('reads a second table by its own header', async () => {
    const { records, rejected } = await readCase('second-table-reordered.csv');
    expect(records.map(({ from }) => from)).toEqual(['Leeds', 'Bath', 'Dundee', 'March']);
    expect(rejected).toMatchObject([{ line: 5 }]);
  });

  it('refuses a PGP message', async () => {
    await expect(readCase('pgp-message.csv')).rejects.toThrow('PGP-encrypted. Decrypt it first');
  });
});
