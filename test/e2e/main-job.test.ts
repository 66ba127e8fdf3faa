import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { millrace, useFolder } from '../support/command.ts';
import { parseLines, unbalanced } from '../support/results.ts';
import { hasSharedData, sharedData } from '../support/shared-data.ts';

const RETAIL = 'examples/retail/pipeline.ts';
const SAMPLE = 'examples/retail/sample.csv';
const RESULTS = ['lines.jsonl', 'by-country.csv', 'rejected.jsonl', 'failed.jsonl'];
const STACK_FRAME = /^\s+(\| +)?at /m;

const folder = useFolder();
const children = [];
afterAll(() => children.forEach((child) => child.kill()));

const jsonIn = (path) => JSON.parse(readFileSync(path, 'utf8'));
const csvFilesIn = (name) =>
  (hasSharedData ? readdirSync(sharedData(name)) : [])
    .filter((file) => file.endsWith('.csv'))
    .map((file) => sharedData(`${name}/${file}`));
const days = csvFilesIn('retail');

function written(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Starting the local cloud takes seconds, so the tests that look at one invocation share it. */
function invocation(name, argumentsOf) {
  const out = join(folder, name);
  const pathOf = (file, result) => join(out, basename(file), result);
  const textOf = (file, result) => readFileSync(pathOf(file, result), 'utf8');
  const reportOf = (file) => jsonIn(pathOf(file, 'report.json'));
  let ending;
  return async () => {
    ending ??= millrace(['run', ...argumentsOf(), '--out', out]);
    children.push(ending.child);
    return { ...(await ending), pathOf, textOf, reportOf };
  };
}

const approving = (...files) => [RETAIL, ...files, '--decide', 'approve', '--json'];
const shakenFiles = [...days.slice(0, 1), SAMPLE];
const retail = {
  approve: invocation('approve', () => approving(...days, SAMPLE)),
  reject: invocation('reject', () => [RETAIL, ...days, SAMPLE, '--decide', 'reject']),
  chaos: invocation('chaos', () => [...approving(...shakenFiles), '--chaos', '7']),
  undecided: invocation('undecided', () => [RETAIL, SAMPLE]),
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

  it('gives the same bytes under --chaos, and counts the faults by kind', async () => {
    const [calm, shaken] = await Promise.all([retail.approve(), retail.chaos()]);
    expect(shaken.code, shaken.stderr).toBe(0);
    for (const file of shakenFiles) {
      for (const result of RESULTS) expect(shaken.textOf(file, result)).toBe(calm.textOf(file, result));
      expect(shaken.reportOf(file).stages).toEqual(calm.reportOf(file).stages);
    }

    const { faults, faultsByKind } = JSON.parse(shaken.stdout);
    const kinds = Object.entries(faultsByKind);
    expect(kinds.length).toBeGreaterThan(2);
    expect(kinds.reduce((sum, [, count]) => sum + count, 0)).toBe(faults);
    const listed = kinds.map(([kind, count]) => `${String(count)} ${kind}`).join(', ');
    expect(shaken.stderr).toContain(`Injected ${faults} faults: ${listed}.`);
  });

  it('exits with 3 and lists what waits when there is nobody to ask', async () => {
    const { code, stderr, reportOf, pathOf } = await retail.undecided();
    expect([code, reportOf(SAMPLE).status]).toEqual([3, 'waiting']);
    expect(stderr.match(/line \d+, held by "review"/g)).toEqual([5, 14].map((at) => `line ${at}, held by "review"`));
    expect(readdirSync(pathOf(SAMPLE, ''))).toEqual(['report.json']);
  });
});

describe('the convert example', () => {
  const spectrum = csvFilesIn('csv-spectrum');
  const convert = invocation('convert', () => [
    'examples/convert/pipeline.ts',
    written('scan.csv', '%PDF-1.7\n1 0 obj\n'),
    written('plain.csv', 'code,name\n007,Bond\n'),
    ...spectrum,
    ...csvFilesIn('messy'),
  ]);

  it('exits with 1 and one message for an unreadable file, and still converts the others', async () => {
    const { code, stdout, stderr, reportOf, textOf } = await convert();
    const { status, error } = reportOf('scan.csv');
    expect([code, status, error]).toEqual([1, 'failed', expect.stringContaining('PDF')]);
    expect((stdout + stderr).split(error)).toHaveLength(2);
    expect(stdout + stderr).not.toMatch(STACK_FRAME);
    expect(textOf('plain.csv', 'records.jsonl')).toBe('{"code":"007","name":"Bond"}\n');
  });

  it.skipIf(!hasSharedData)('turns each case of csv-spectrum into its records', async () => {
    const { textOf } = await convert();
    expect(spectrum).toHaveLength(11);
    for (const file of spectrum) {
      expect(parseLines(textOf(file, 'records.jsonl')), file).toEqual(jsonIn(file.replace(/csv$/, 'json')));
    }
  });

  it.skipIf(!hasSharedData)('turns each messy table into its rows', async () => {
    const { textOf, reportOf } = await convert();
    for (const { file, columns, rowCount, firstRow, lastRow } of jsonIn(sharedData('messy/expected.json'))) {
      const records = parseLines(textOf(file, 'records.jsonl'));
      expect([reportOf(file).status, Object.keys(records[0]).sort()]).toEqual(['succeeded', columns.toSorted()]);
      const ends = [records[0], records[rowCount - 1]].map((record) => columns.map((name) => record[name]));
      expect(ends, file).toEqual([firstRow, lastRow]);
    }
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

describe('Ctrl-C', () => {
  /** A process that has ended stays in the list, as a zombie, until its parent collects it. */
  function liveProcesses() {
    const lines = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,state='], { encoding: 'utf8' }).trim().split('\n');
    const all = lines.map((line) => line.trim().split(/\s+/));
    return all.filter(([, , state]) => !state.startsWith('Z')).map(([pid, parent]) => ({ pid, parent }));
  }

  const descendantsOf = (ancestor, processes) =>
    processes.filter(({ parent }) => parent === ancestor).flatMap(({ pid }) => [pid, ...descendantsOf(pid, processes)]);

  it('in the middle of a step leaves no process and no temporary file', async () => {
    const temporary = join(folder, 'temporary');
    mkdirSync(temporary);
    const running = millrace(['run', 'test/e2e/pipelines/endless.ts', SAMPLE, '--out', join(folder, 'stopped')], {
      detached: true,
      env: { ...process.env, TMPDIR: temporary },
    });
    children.push(running.child);
    await vi.waitFor(() => expect(running.seen.stderr).toContain('Under way.'), { timeout: 90_000 });

    const started = descendantsOf(String(running.child.pid), liveProcesses());
    const ownFiles = () => readdirSync(temporary).filter((name) => name.startsWith('millrace-'));
    expect(started.length).toBeGreaterThan(3);
    expect(ownFiles()).not.toEqual([]);
    // A terminal signals the whole foreground group.
    process.kill(-Number(running.child.pid), 'SIGINT');

    const { code, stderr } = await running;
    expect([code, stderr.trim().split('\n').at(-1)]).toEqual([130, 'Stopped.']);
    await vi.waitFor(() => expect(liveProcesses().filter(({ pid }) => started.includes(pid))).toEqual([]), 10_000);
    expect(ownFiles()).toEqual([]);
  });
});
