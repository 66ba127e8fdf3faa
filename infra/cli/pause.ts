import type { Command } from 'commander';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printControls } from './print-controls.ts';
import { connectTarget } from './target.ts';

export function addPause(program: Command): void {
  addControl(program, 'pause', 'stop stages from taking parcels, which then wait in their queues');
}

export function addResume(program: Command): void {
  addControl(program, 'resume', 'let paused stages take parcels again');
}

function addControl(program: Command, verb: 'pause' | 'resume', description: string): void {
  operatorCommand(program, verb, description)
    .argument('[stage...]', `the stages to ${verb} (default: all)`)
    .action(async (stages: string[], options: OperatorOptions) => {
      const client = await connectTarget(options);
      printControls(await client[verb](stages.length > 0 ? stages : undefined), options.json);
    });
}
