import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { field, row } from '../../../shared/formats/index.ts';
import { hasSharedData, sharedData } from '../../support/shared-data.ts';
import { overTheWire, read } from './read-file.ts';

async function readCase(name, options) {
  const { columns, records } = JSON.parse(readFileSync(sharedData('awkward/cases.json'), 'utf8')).find(
    ({ file }) => file === name,
  );
  const fields = Object.entries(columns).map(([column, code]) => [column, field[/\.(\w+)\(\)/.exec(code)[1]]()]);
  const schema = row(Object.fromEntries(fields));
  return { expected: records, ...(await read(readFileSync(sharedData(`awkward/${name}`)), { schema, ...options })) };
}

describe.skipIf(!hasSharedData)('files with awkward values', () => {
  it('warns of Julian dates, and reads them when told', async () => {
    expect(await readCase('julian-dates.csv')).toMatchObject({
      rejected: [{ line: 4 }],
      warnings: [expect.stringMatching(/serial dates or Julian.*numericDates/)],
    });
    const { records, warnings } = await readCase('julian-dates.csv', { numericDates: 'julian' });
    expect([records.map(({ packed }) => packed), warnings]).toEqual([['2024-02-14', '2024-02-15', '2024-02-29'], []]);
  });

  it('reads the times of other programs, and IST once its zone is known', async () => {
    const { expected, records, rejected, warnings } = await readCase('time-spellings.csv');
    expect([overTheWire(records), warnings]).toEqual([expected, []]);
    expect(rejected).toMatchObject([{ line: 5, reason: expect.stringMatching(/IST names several.*timeZone/) }]);
    const inIndia = await readCase('time-spellings.csv', { timeZone: 'Asia/Kolkata' });
    expect(inIndia.records[3].zoned).toEqual(inIndia.records[3].seconds);
  });

  it('reads thousands in columns without decimals', async () => {
    const { expected, ...result } = await readCase('thousands-without-decimals.csv');
    expect(result).toMatchObject({ records: expected, rejected: [], warnings: [] });
  });
});
