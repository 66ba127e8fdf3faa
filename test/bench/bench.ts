import { availableParallelism, cpus, totalmem } from 'node:os';
import { Command } from 'commander';
import { scratchFolder } from '../../infra/bundling/scratch-folder.ts';
import { wholeNumber } from '../../infra/cli/whole-number.ts';
import { compare } from './compare.ts';
import { manyFiles } from './many-files.ts';
import { manyKeys } from './many-keys.ts';
import { count } from './markdown.ts';

// It would be about this machine's Node version, which is not the one that is deployed.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const program = new Command('npm run bench --');

function hardware() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${count(availableParallelism(), 'core')} of ${cpus()[0].model}, ${memory}, Node ${process.versions.node}`;
}

function add(name, description, benchmark, { rows, runs, isDefault = false }) {
  return program
    .command(name, { isDefault })
    .description(description)
    .option('--rows <n>', 'the rows in a file', wholeNumber, rows)
    .option('--runs <n>', 'how many runs each figure is the median of', wholeNumber, runs)
    .option('--json', 'print one object')
    .action(async ({ json, ...options }) => {
      const scratch = scratchFolder();
      process.once('exit', () => scratch.remove());
      process.once('SIGINT', () => process.exit(130));

      const { data, tables } = await benchmark(options, scratch.path);
      const method = `${options.runs === 1 ? 'One run' : `Medians of ${options.runs} runs`} on ${hardware()}.`;
      const whole = { ...options, hardware: hardware(), ...data };
      console.log(json ? JSON.stringify(whole, null, 2) : [method, ...tables].join('\n\n'));
    });
}

add('compare', 'Millrace beside a plain loop and two hand-wired stacks', compare, {
  rows: 1_000_000,
  runs: 3,
  isDefault: true,
});
add('keys', 'a reduce with a distinct key in every row', manyKeys, { rows: 1_000_000, runs: 1 });
add('files', 'many small files at once', manyFiles, { rows: 10, runs: 1 }).option(
  '--files <n>',
  'how many files',
  wholeNumber,
  1000,
);
await program.parseAsync();
