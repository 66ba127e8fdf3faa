import { expect, it } from 'vitest';
import { TableVersions } from '../../../shared/ledger/table-versions.ts';

it('names each version once, and warns only when one revision met two', () => {
  const [old, mended] = ['1', '2'].map((version) => ({ key: 'prices.csv', version }));
  const versions = new TableVersions();
  expect(versions.field).toEqual({});

  versions.add(mended, 2);
  versions.add(old, 1);
  versions.add(old, 1);
  expect([versions.field, versions.warnings]).toEqual([{ tables: [old, mended] }, []]);

  versions.add(mended, 1);
  expect(versions.warnings).toEqual([expect.stringContaining('"prices.csv" was replaced during the run')]);
});
