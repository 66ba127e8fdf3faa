import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { millrace, useFolder } from '../../support/command.ts';

const RETAIL = 'examples/retail/pipeline.ts';
const SAMPLE = 'examples/retail/sample.csv';
const folder = useFolder();
writeFileSync(join(folder, 'prices.csv'), 'id,price\n1,70\n');

describe.concurrent('millrace cost', () => {
  it('estimates a file and an idle month, and says what the estimate rests on', async ({ expect }) => {
    const { code, stdout } = await millrace(['cost', RETAIL, SAMPLE, '--rows', '14000']);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^One file of 14,000 rows, from a sample of 14: about \$0\.\d+\n/);
    expect(stdout).toMatch(/apart from its runs: about \$\d+\.\d\d\n[^]*Dashboards +1 dashboards +\$3\.00/);
    expect(stdout).toMatch(/needed (\d) approvals?, so this counts \1,000/);
    expect(stdout).toMatch(/Step Functions +\d+,000 transitions/);
    expect(stdout).toContain('So small a sample overstates Lambda time.');
  });

  it('gives no estimate from a sample whose run fails', async ({ expect }) => {
    const sample = join(folder, 'other.csv');
    writeFileSync(sample, 'a,b\n1,2\n');
    const { code, stdout, stderr } = await millrace(['cost', RETAIL, sample, '--rows', '1000', '--json']);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/other\.csv: failed[^]*There is no estimate/);
  });

  it.for([
    ['questions.ts', '--reply', '{"hour":9}'],
    ['priced.ts', '--with', `reference/prices.csv=${join(folder, 'prices.csv')}`],
  ])('estimates %s with %s', async ([entry, ...flags], { expect }) => {
    const sample = join(folder, `${entry}.jsonl`);
    writeFileSync(sample, '{"id":1}\n');
    const args = ['cost', `test/infra/cli/operate/${entry}`, sample, '--rows', '10', '--json', ...flags];
    const { code, stdout } = await millrace(args);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { rows: 10, sampleRows: 1 }]);
  });

  it('refuses a file beside the sample that would be a run too', async ({ expect }) => {
    const { code, stderr } = await millrace(['cost', RETAIL, SAMPLE, '--rows', '9', '--with', `inbox/b.csv=${SAMPLE}`]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('--with inbox/b.csv would start a second run.')]);
  });

  it('refuses a count of rows that is none', async ({ expect }) => {
    const { code, stderr } = await millrace(['cost', RETAIL, SAMPLE, '--rows', '0']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Expected a whole number from 1.')]);
  });
});
