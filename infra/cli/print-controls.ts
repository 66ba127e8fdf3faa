import type { StageControl } from '../../shared/client/index.ts';
import { print, printJson, table } from './terminal.ts';

export function printControls(stages: StageControl[], json = false): void {
  if (json) return printJson(stages);
  const rows = stages.map(({ stage, paused, concurrency }) => [
    stage,
    paused ? 'paused' : 'on',
    concurrency ?? 'no limit',
  ]);
  for (const line of table(['stage', 'state', 'concurrency'], rows)) print(line);
}
