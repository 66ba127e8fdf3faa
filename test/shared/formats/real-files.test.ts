import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InvoiceLine } from '../../../examples/retail/invoice-line.ts';
import { pence } from '../../../examples/retail/pence.ts';
import { hasSharedData, sharedData } from '../../support/shared-data.ts';
import { read } from './read-file.ts';

const bytesOf = (path) => readFileSync(sharedData(path));
const jsonOf = (path) => JSON.parse(bytesOf(path).toString());

describe.skipIf(!hasSharedData)('real files', () => {
  it('reads every case of csv-spectrum', async () => {
    const names = readdirSync(sharedData('csv-spectrum')).filter((name) => name.endsWith('.csv'));
    expect(names).toHaveLength(11);
    for (const name of names) {
      const { records } = await read(bytesOf(`csv-spectrum/${name}`));
      expect(records, name).toEqual(jsonOf(`csv-spectrum/${name.replace('.csv', '.json')}`));
    }
  });

  it('gives the expected rows of each messy table, and loses no footer', async () => {
    for (const { file, columns, rowCount, firstRow, lastRow } of jsonOf('messy/expected.json')) {
      const { records, rejected } = await read(bytesOf(`messy/${file}`), { name: file });
      const recordOf = (cells) => Object.fromEntries(columns.map((name, index) => [name, cells[index]]));
      expect(records[0], file).toEqual(recordOf(firstRow));
      expect(records[rowCount - 1], file).toEqual(recordOf(lastRow));
      expect(records.length + rejected.length - rowCount, file).toBe(file.startsWith('co2') ? 3 : 0);
    }
  });

  it('rejects and totals the retail days as Python does', async () => {
    for (const [name, { approve }] of Object.entries(jsonOf('retail/expected.json'))) {
      const { records, rejected, warnings } = await read(bytesOf(`retail/${name}`), { schema: InvoiceLine });
      const byCountry = {};
      for (const line of records.filter(({ UnitPrice }) => UnitPrice > 0)) {
        const total = (byCountry[line.Country] ??= { lines: 0, totalPence: 0 });
        total.lines += 1;
        total.totalPence += pence(line.Quantity, line.UnitPrice);
      }
      expect(rejected.map(({ line }) => line)).toEqual(approve.rejectedLines);
      expect(byCountry).toEqual(approve.byCountry);
      expect(warnings).toEqual([]);
    }
  });
});
