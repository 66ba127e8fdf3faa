import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InvoiceLine } from '../../../examples/retail/invoice-line.ts';
import { read } from './read-file.ts';
import { STYLE, workbookOf } from './workbook.ts';

const sample = readFileSync(new URL('../../../examples/retail/sample.csv', import.meta.url));
const { records: originals } = await read(sample, { schema: InvoiceLine });
const expected = [
  ...originals,
  { ...originals[0], Description: 'CAFÉ SIGN, 7" – £', InvoiceDate: new Date('2026-03-14T16:05:00Z'), Quantity: -1200 },
];

const HEADER = Object.keys(expected[0]);
const serial = (date) => date.getTime() / 86_400_000 + 25_569;
const dated = (pattern) => (date) => date.toISOString().replace(/(\d+)-(\d+)-(\d+)T(\d+:\d+).*/, pattern);

function rowsWith({ date = dated('$1-$2-$3 $4'), number = (value) => value } = {}) {
  const cell = (value) => (value instanceof Date ? date(value) : typeof value === 'number' ? number(value) : value);
  return [HEADER, ...expected.map((record) => Object.values(record).map((value) => cell(value) ?? ''))];
}

function csv(rows = rowsWith(), delimiter = ',', end = '\n') {
  const quote = (text) => (text.includes(delimiter) || text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((cells) => cells.map((cell) => quote(String(cell))).join(delimiter) + end).join('');
}

const german = rowsWith({ date: dated('$3.$2.$1 $4'), number: (value) => value.toLocaleString('de-DE') });
const american = rowsWith({ date: dated('$2/$3/$1 $4'), number: (value) => value.toLocaleString('en-US') });
const spaced = HEADER.map((name) => ` ${name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toUpperCase()}`);

describe('the retail sample', () => {
  it.each([
    ['by German Excel', iconv.encode(`sep=;\r\n${csv(german, ';', '\r\n')}`, 'cp1252')],
    ['by American Excel', `\ufeff${csv(american, ',', '\r\n')}`],
    ['as Unicode Text', iconv.encode(csv(rowsWith(), '\t', '\r\n'), 'utf-16le', { addBOM: true })],
    ['with pipes and CR', csv(rowsWith(), '|', '\r')],
    ['with serial dates and exponents', csv(rowsWith({ date: serial, number: (value) => value.toExponential() }))],
    ['under a title', csv([['Invoices, March'], ['Exported by', 'Jo'], [], ...rowsWith()])],
    ['with other headers, reversed', csv([spaced, ...rowsWith().slice(1)].map((cells) => [...cells.toReversed(), '']))],
    ['gzipped', gzipSync(csv())],
    ['as JSON Lines', expected.map((record) => JSON.stringify(record)).join('\n')],
    ['as a JSON array', JSON.stringify(expected, null, 2)],
    [
      'as a workbook',
      workbookOf({ S: rowsWith({ date: (date) => ({ value: serial(date), style: STYLE.customDate }) }) }),
    ],
  ])('gives the same records when saved %s', async (_name, content) => {
    const { records, rejected } = await read(content, { schema: InvoiceLine, name: 'SAMPLE.CSV' });
    expect(rejected).toEqual([]);
    expect(records).toEqual(expected);
  });

  it('rejects a quantity of zero and a price below zero', async () => {
    const text = `${HEADER.join()}\n1,A,X,0,2026-03-14,1,,UK\n1,A,X,1,2026-03-14,-1,,UK\n`;
    expect((await read(text, { schema: InvoiceLine })).rejected.map(({ reason }) => reason)).toEqual([
      'Quantity is "0"; expected a number other than 0.',
      'UnitPrice is "-1"; expected at least 0.',
    ]);
  });
});
