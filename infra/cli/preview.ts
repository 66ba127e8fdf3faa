import { once } from 'node:events';
import type { Command } from 'commander';
import type { Checked } from '../../shared/formats/check-schema.ts';
import { jsonLine } from '../../shared/formats/json/write-json.ts';
import { SEGMENT } from '../../shared/formats/limits.ts';
import { printable } from '../../shared/formats/printable.ts';
import { UnreadableFile, type SourceFile } from '../../shared/formats/reading.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { Doubts } from '../../shared/records/doubts.ts';
import type { SourceStage } from '../../shared/stages/primitives.ts';
import { EXIT } from './exit-codes.ts';
import { localFile } from './local-file.ts';
import { say } from './terminal.ts';
import { UsageError } from './usage-error.ts';
import { wholeNumber } from './whole-number.ts';

interface PreviewOptions {
  to?: string;
  limit?: number;
}

export function addPreview(program: Command): void {
  program
    .command('preview')
    .description('Print the records of a file as the first stage would get them')
    .argument('<pipeline>', 'the file that exports the pipeline')
    .argument('<file>', 'the file to read')
    .option('--to <stage>', 'the read stage to use, when the pipeline has several')
    .option('--limit <count>', 'stop after this many rows', wholeNumber)
    .action(preview);
}

async function preview(entry: string, path: string, { to, limit = Infinity }: PreviewOptions): Promise<void> {
  const file = await localFile(path);
  const { importPipeline } = await import('../bundling/import-pipeline.ts');
  const stage = readStage(await importPipeline(entry), to);
  try {
    await printRecords(stage, file, limit);
  } catch (error) {
    // A reader such as `head` has seen enough.
    if (error instanceof Error && 'code' in error && error.code === 'EPIPE') return;
    if (!(error instanceof UnreadableFile)) throw error;
    say(`${file.name}: ${error.message}`);
    process.exitCode = EXIT.failed;
  }
}

async function printRecords({ file: reading }: SourceStage, file: SourceFile, limit: number): Promise<void> {
  const { createFileReader } = await import('../../shared/formats/file-reader.ts');
  const reader = createFileReader(reading?.schema, reading?.options ?? {}, reading?.manyWriters);
  const layout = await reader.survey(file);
  say(`Detected: ${JSON.stringify(layout.detected)}`);
  for (const warning of layout.warnings) say(`Warning: ${warning}`);

  const check = reader.checker(layout);
  const counts = { read: 0, rejected: 0, failed: 0 };
  const doubts = new Doubts();
  for await (const segment of reader.cut(file, layout, undefined, SEGMENT)) {
    let output = '';
    for (const { line, value, problem, doubts: ofRow = [] } of reader
      .parse(segment, layout)
      .slice(0, limit - counts.read)) {
      counts.read += 1;
      try {
        const checked: Checked = problem === undefined ? await check(value) : { reason: problem };
        if ('value' in checked) {
          output += `${printable(jsonLine(checked.value))}\n`;
          for (const doubt of [...ofRow, ...(checked.doubts ?? [])]) doubts.add(doubt, line);
          continue;
        }
        counts.rejected += 1;
        say(`${file.name} line ${line}: ${checked.reason}`);
      } catch (error) {
        counts.failed += 1;
        say(`${file.name} line ${line} failed: ${error instanceof Error ? error.message : String(error)}`);
      }
    }
    if (!process.stdout.write(output)) await once(process.stdout, 'drain');
    if (counts.read >= limit) break;
  }
  for (const warning of doubts.warnings) say(`Warning: ${warning}`);
  say(`Read ${counts.read}, rejected ${counts.rejected}${counts.failed > 0 ? `, failed ${counts.failed}` : ''}.`);
  if (counts.failed > 0) process.exitCode = EXIT.failed;
}

function readStage(pipeline: Pipeline, name: string | undefined): SourceStage {
  const reads = pipeline.stages.filter((stage) => stage.primitive === 'source');
  const [stage, another] = name === undefined ? reads : reads.filter((read) => read.name === name);
  if (stage && !another) return stage;
  throw new UsageError(`Choose a read stage with --to: ${reads.map((read) => read.name).join(', ')}.`);
}
