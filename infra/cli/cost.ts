import { Option, type Command } from 'commander';
import { replyOption } from './reply-option.ts';
import { wholeNumber } from './whole-number.ts';
import { withOption, type WithFiles } from './with-option.ts';

export interface CostOptions {
  rows: number;
  decide: 'approve' | 'reject';
  json?: boolean;
  to?: string;
  reply?: unknown;
  with?: WithFiles;
}

export function addCost(program: Command): void {
  const decide = new Option('--decide <decision>', 'answer every approval this way').choices(['approve', 'reject']);
  program
    .command('cost')
    .description('run a sample on the local cloud, and estimate what a larger file and an idle month cost on AWS')
    .argument('<pipeline.ts>', 'the file whose default export is the pipeline')
    .argument('<sample>', 'a file with typical rows, best a few thousand')
    .requiredOption('--rows <count>', 'the rows of the file to estimate', wholeNumber)
    .addOption(decide.default('approve'))
    .addOption(replyOption())
    .addOption(withOption())
    .option('--to <stage>', 'the read stage that takes the sample (default: the first)')
    .option('--json', 'print one object')
    .action(async (entry: string, sample: string, options: CostOptions) => {
      const { estimateFile } = await import('./cost/estimate-file.ts');
      process.exitCode = await estimateFile(entry, sample, options);
    });
}
