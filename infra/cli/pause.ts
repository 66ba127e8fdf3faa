import type { Command } from 'commander';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printControls } from './print-controls.ts';
import { connectTarget } from './target.ts';

export function addPause(program: Command): void {
  operatorCommand(program, 'pause', 'stop stages from taking parcels, which then wait in their queues')
    .argument('[stage...]', 'the stages to pause (default: all)')
    .action(async (stages: string[], options: OperatorOptions) => {
      const client = await connectTarget(options);
      printControls(await client.pause(stages.length > 0 ? stages : undefined), options.json);
    });
}

export function addResume(program: Command): void {
  operatorCommand(program, 'resume', 'let paused stages take parcels again')
    .argument('[stage...]', 'the stages to resume (default: all)')
    .action(async (stages: string[], options: OperatorOptions) => {
      const client = await connectTarget(options);
      printControls(await client.resume(stages.length > 0 ? stages : undefined), options.json);
    });
}
