import type { Command } from 'commander';
import type { Trace } from '../../shared/client/index.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { connectTarget } from './target.ts';
import { localTime, print, printJson, table } from './terminal.ts';
import { wholeNumber } from './whole-number.ts';

export function addTrace(program: Command): void {
  operatorCommand(program, 'trace', 'tell what became of one row: each stage it passed, where it ended and why')
    .argument('<run>', 'the ID of the run')
    .argument('<line>', 'where the row starts in the file, as an editor counts', wholeNumber)
    .action(async (runId: string, line: number, options: OperatorOptions) => {
      const trace = await (await connectTarget(options)).trace(runId, line);
      (options.json ? printJson : printTrace)(trace);
    });
}

function printTrace({ source, line, text, events, truncated }: Trace): void {
  print(`${source} line ${line}: ${text}`);
  if (events.length === 0) return;

  const rows = events.map((event) => [event.at === null ? '' : localTime(event.at), event.stage, event.text]);
  for (const row of table(['when', 'stage', 'what'], rows)) print(`  ${row}`);
  if (truncated) print('  More records start on this line than can be listed.');

  const records = events.flatMap((event) => ('record' in event && event.record !== null ? [event] : []));
  const latest = records.at(-1);
  if (latest) print(`  The record at "${latest.stage}": ${JSON.stringify(latest.record)}`);
}
