import type { Command } from 'commander';
import { addTargetOptions, type TargetOptions } from './target.ts';

export interface OperatorOptions extends TargetOptions {
  json?: boolean;
}

/** Begins a command that works on a deployed stack or on `millrace dev`. */
export function operatorCommand(program: Command, name: string, description: string): Command {
  const command = program.command(name).description(description).optionsGroup('Which pipeline:');
  return addTargetOptions(command).optionsGroup('Options:').option('--json', 'print the answer as one JSON value');
}
