import type { Command } from 'commander';
import { validate, type Findings } from '../../shared/pipeline/validate.ts';
import { EXIT } from './exit-codes.ts';
import { count, print, printJson } from './terminal.ts';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description("list a pipeline's errors and warnings, AWS's limits included")
    .argument('<pipeline.ts>', 'the file whose default export is the pipeline')
    .option('--json', 'print one object with the errors and the warnings')
    .action(async (entry: string, { json }: { json?: boolean }) => {
      const { errors, warnings } = await check(entry);
      if (errors.length > 0) process.exitCode = EXIT.usage;
      if (json) return printJson({ errors, warnings });

      for (const error of errors) print(`Error: ${error}`);
      for (const warning of warnings) print(`Warning: ${warning}`);
      print(`${count(errors.length, 'error')}, ${count(warnings.length, 'warning')}.`);
    });
}

/** Some limits show only in the template, so the stack is built too. */
async function check(entry: string): Promise<Findings> {
  const { importPipeline } = await import('../bundling/import-pipeline.ts');
  const { scratchFolder } = await import('../bundling/scratch-folder.ts');
  const scratch = scratchFolder();
  let findings: Findings = { errors: [], warnings: [] };
  try {
    findings = validate(await importPipeline(entry));
    const { synthesize } = await import('../constructs/synthesize.ts');
    synthesize({ entry, outdir: scratch.path });
    return findings;
  } catch (error) {
    if (!(error instanceof Error && error.name === 'InvalidPipeline')) throw error;
    return { ...findings, errors: error.message.replace(`${entry}: `, '').split('\n') };
  } finally {
    scratch.remove();
  }
}
