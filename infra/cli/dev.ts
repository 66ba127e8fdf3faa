import type { Command } from 'commander';
import { portNumber } from './console.ts';

export interface DevOptions {
  port: number;
  input: string;
  out: string;
  json?: boolean;
}

export function addDev(program: Command): void {
  program
    .command('dev')
    .description('keep a pipeline running on the local cloud, with the console, and reload it when its code changes')
    .argument('<pipeline.ts>', 'the file whose default export is the pipeline')
    .option('--port <number>', 'the console’s port on 127.0.0.1; 0 takes a free one', portNumber, 4600)
    .option('--input <dir>', 'the folder that stands for the input bucket', 'input')
    .option('--out <dir>', 'where each file of that folder gets a folder of results', 'out')
    .option('--json', 'print one line of JSON for each load and each ended run')
    .action(async (entry: string, options: DevOptions) => {
      const { develop } = await import('./dev/develop.ts');
      process.exitCode = await develop(entry, options);
    });
}
