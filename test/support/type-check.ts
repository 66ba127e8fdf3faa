import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './command.ts';

/** Compiles these texts, by file name, as a user's modules. Gives each error as `{ file, line, message }`. */
export function typeErrors(sources) {
  // Inside the package, so that `millrace` and its dependencies resolve.
  mkdirSync(join(ROOT, 'out'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'out/types-'));
  try {
    for (const [name, text] of Object.entries(sources)) writeFileSync(join(folder, name), text);
    const compilerOptions = { noUnusedLocals: false, moduleDetection: 'force' };
    const config = { extends: '../../tsconfig.json', compilerOptions, include: ['*.ts'], exclude: [] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));

    const tsc = join(ROOT, 'node_modules/.bin/tsc');
    const { stdout, stderr, status } = spawnSync(tsc, ['--pretty', 'false'], { cwd: folder, encoding: 'utf8' });
    const errors = [...stdout.matchAll(/^(.+)\((\d+),\d+\): error (.*)$/gm)];
    if (status !== 0 && errors.length === 0) throw new Error(`tsc failed: ${stdout}${stderr}`);
    return errors.map(([, file, line, message]) => ({ file, line: Number(line), message }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
