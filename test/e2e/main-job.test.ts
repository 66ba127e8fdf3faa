import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseLines, unbalanced } from '../support/results.ts';
import { hasSharedData, sharedData } from '../support/shared-data.ts';
import { days, folder, invocation, jsonIn, RESULTS, RETAIL, SAMPLE, written } from './invocation.ts';

const retail = {
  approve: invocation('approve', () => [RETAIL, ...days, SAMPLE, '--decide', 'approve', '--json']),
  reject: invocation('reject', () => [RETAIL, ...days, SAMPLE, '--decide', 'reject']),
};

describe('the retail example', () => {
  it.skipIf(!hasSharedData).for(['approve', 'reject'])(
    'gives the expected results on --decide %s',
    async (decision) => {
      const { code, stderr, textOf, reportOf } = await retail[decision]();
      expect(code, stderr).toBe(0);

      for (const [file, answers] of Object.entries(jsonIn(sharedData('retail/expected.json')))) {
        const { read, filtered, held, rejected, rejectedLines, lines, byCountry } = answers[decision];
        const report = reportOf(file);
        expect(report).toMatchObject({ status: 'succeeded', read, filtered, rejected, failed: 0 });
        expect([report.stages.review.in, unbalanced(report)]).toEqual([held, []]);
        expect(parseLines(textOf(file, 'rejected.jsonl')).map(({ line }) => line)).toEqual(rejectedLines);

        const totals = Object.entries(byCountry).map(([country, sum]) => `${country},${sum.lines},${sum.totalPence}\n`);
        expect(textOf(file, 'by-country.csv')).toBe(`country,lines,totalPence\n${totals.join('')}`);

        // In these files a record is one line, and its first two cells are never quoted.
        const source = readFileSync(sharedData(`retail/${file}`), 'utf8').split('\n');
        const kept = source.filter(
          (text, index) => !rejectedLines.includes(index + 1) && !/,0\.0,[^,]*,[^,]*$/.test(text),
        );
        const records = parseLines(textOf(file, 'lines.jsonl'));
        expect(records).toHaveLength(lines);
        expect(records.map(({ InvoiceNo, StockCode }) => [InvoiceNo, StockCode])).toEqual(
          kept.slice(1, -1).map((text) => text.split(',', 2)),
        );
      }
    },
  );

  it('rejects a bad row with its line, column and reason, and ends with a table and the paths', async () => {
    const { stdout, textOf, pathOf } = await retail.reject();
    expect(parseLines(textOf(SAMPLE, 'rejected.jsonl'))).toMatchObject([
      { line: 5, stage: 'review', reason: 'Refused by --decide reject.', record: { totalPence: 60_000 } },
      { line: 9, stage: 'read', reason: expect.stringMatching(/Quantity is "twelve"; expected a whole number/) },
      { line: 11, stage: 'read', reason: expect.stringContaining('Description') },
      { line: 14, stage: 'review' },
    ]);
    const summary = stdout.slice(stdout.indexOf(`${SAMPLE}: succeeded`));
    expect(summary).toMatch(/stage +in +out +filtered +rejected +failed\n +read +14 +12 +0 +2 +0\n +price +12 +11 +1 /);
    for (const result of [...RESULTS, 'report.json']) expect(summary).toContain(pathOf(SAMPLE, result));
  });

  it('prints one object on --json, with the reports in the order of the arguments', async () => {
    const { stdout, reportOf } = await retail.approve();
    const positive = expect.toSatisfy((amount) => amount > 0);
    const printed = JSON.parse(stdout);
    expect(printed).toEqual({
      runs: [...days, SAMPLE].map(reportOf),
      requests: expect.objectContaining({ s3: positive, sqs: positive, dynamodb: positive, lambda: positive }),
      faults: 0,
      faultsByKind: {},
      costUsd: positive,
    });
    expect(printed.runs.at(-1)).toMatchObject({
      version: 1,
      pipeline: 'retail',
      runId: expect.any(String),
      source: { key: 'inbox/sample.csv', bytes: readFileSync(SAMPLE).length },
      status: 'succeeded',
      outputs: { lines: { records: 11 }, 'by-country': { records: 6 } },
      stages: { price: { in: 12, out: 11, filtered: 1, rejected: 0, failed: 0 } },
      warnings: [],
      error: null,
    });
  });
});

describe('exits with 2, one message and no results', () => {
  const looseEnd = "import { pipeline } from 'millrace';\nexport default pipeline('loose', (p) => p.read());\n";

  it.for([
    ['a missing file', () => [RETAIL, SAMPLE, 'absent.csv'], 'absent.csv: no such file.'],
    ['a folder', () => [RETAIL, 'examples'], 'examples is a folder.'],
    ['an unknown decision', () => [RETAIL, SAMPLE, '--decide', 'maybe'], 'choices are approve, reject.'],
    [
      'an invalid definition',
      () => [written('loose.ts', looseEnd), SAMPLE],
      'Stage "read": nothing takes its records.',
    ],
  ])('for %s', async ([name, argumentsOf, message]) => {
    const { code, stdout, stderr } = await invocation(name, argumentsOf)();
    const said = stderr.split('\n').filter((line) => line !== '' && !line.startsWith('Starting'));
    expect([code, stdout, said]).toEqual([2, '', [expect.stringContaining(message)]]);
    expect(existsSync(join(folder, name))).toBe(false);
  });
});
