import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { bundleProgram } from '../bundle-program.ts';
import { fingerprint } from '../results.ts';

/** One process that reads a file on disk and writes three. */
export function plainLoop(scratch) {
  const program = join(bundleProgram('plain-loop', scratch), 'index.mjs');

  return async (csv) => {
    const folder = mkdtempSync(join(scratch, 'loop-'));
    const source = join(folder, 'rows.csv');
    writeFileSync(source, csv);
    const { stdout } = await promisify(execFile)(process.execPath, [program, source, folder], { env: {} });

    const [lines, rejected, byCountry] = ['lines.jsonl', 'rejected.jsonl', 'by-country.csv'].map((file) =>
      readFileSync(join(folder, file)),
    );
    rmSync(folder, { recursive: true });
    return { figures: JSON.parse(stdout), results: fingerprint({ lines, rejected, byCountry }, { ordered: true }) };
  };
}
