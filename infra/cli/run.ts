import { InvalidArgumentError, Option, type Command } from 'commander';
import { replyOption } from './reply-option.ts';
import { withOption, type WithFiles } from './with-option.ts';

export interface RunOptions {
  out: string;
  decide?: 'approve' | 'reject';
  json?: boolean;
  chaos?: number;
  to?: string;
  reply?: unknown;
  with?: WithFiles;
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run files through a pipeline on the local cloud')
    .argument('<pipeline.ts>', 'the file whose default export is the pipeline')
    .argument('<file...>', 'each one is a run')
    .option('--out <dir>', 'where each file gets a folder of results', 'out')
    .addOption(new Option('--decide <decision>', 'answer every approval this way').choices(['approve', 'reject']))
    .addOption(replyOption())
    .addOption(withOption())
    .option('--json', 'print one object with the reports, requests, faults and cost')
    .option('--chaos <seed>', 'disturb about one AWS call in ten', seed)
    .option('--to <stage>', 'the read stage that takes the files (default: the first)')
    .action(async (entry: string, files: string[], options: RunOptions) => {
      // CDK and the emulators take seconds to load, which no other command should pay for.
      const { runFiles } = await import('./run/run-files.ts');
      process.exitCode = await runFiles(entry, files, options);
    });
}

function seed(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('A seed is a whole number, such as 7.');
  return Number(text);
}
