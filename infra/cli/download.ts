import { join } from 'node:path';
import type { Command } from 'commander';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { checkOutFolders } from './run/out-folders.ts';
import { connectTarget } from './target.ts';
import { print, printJson } from './terminal.ts';
import { wholeNumber } from './whole-number.ts';

interface Options extends OperatorOptions {
  out: string;
  revision?: number;
}

export function addDownload(program: Command): void {
  operatorCommand(program, 'download', 'save the results of a run that has ended')
    .argument('<run>', 'the ID of the run')
    .option('--out <dir>', 'where the run gets a folder named after its ID', 'out')
    .option('--revision <number>', 'an earlier revision of a redriven run', wholeNumber)
    .action(async (runId: string, options: Options) => {
      const { out, revision, json } = options;
      checkOutFolders(out, [runId]);
      const paths = await (await connectTarget(options)).download(runId, join(out, runId), { revision });
      if (json) printJson(paths);
      else for (const path of paths) print(path);
    });
}
