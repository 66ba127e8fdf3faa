import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { millrace } from '../support/command.ts';
import { parseLines } from '../support/results.ts';
import { hasSharedData, sharedData } from '../support/shared-data.ts';
import {
  children,
  csvFilesIn,
  days,
  folder,
  invocation,
  jsonIn,
  RESULTS,
  RETAIL,
  SAMPLE,
  written,
} from './invocation.ts';

const STACK_FRAME = /^\s+(\| +)?at /m;

const shakenFiles = [...days.slice(0, 1), SAMPLE];
const approving = [RETAIL, ...shakenFiles, '--decide', 'approve', '--json'];
const retail = {
  approve: invocation('approve', () => approving),
  chaos: invocation('chaos', () => [...approving, '--chaos', '7']),
  undecided: invocation('undecided', () => [RETAIL, SAMPLE]),
};

describe('the retail example', () => {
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

describe('a pipeline with a file table and a question', () => {
  const slots = (name, ...flags) =>
    invocation(name, () => [
      'test/e2e/pipelines/slots.ts',
      written('talks.csv', 'code\nA\n'),
      '--with',
      `reference/rooms.csv=${written('rooms.csv', 'code,name\nA,Attic\n')}`,
      '--decide',
      'approve',
      ...flags,
    ])();

  it('gets its table from --with, and its answer from --reply', async () => {
    const { code, stderr, textOf } = await slots('replied', '--reply', '{"hour":9}');
    expect(code, stderr).toBe(0);
    expect(parseLines(textOf('talks.csv', 'scheduled.jsonl'))).toEqual([
      { code: 'A', room: { code: 'A', name: 'Attic' }, reply: { hour: 9 } },
    ]);
  });

  it('names --reply when it is missing', async () => {
    const { code, stderr } = await slots('unreplied');
    expect([code, stderr]).toEqual([2, expect.stringContaining('Give it with --reply <json>.')]);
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
