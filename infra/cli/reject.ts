import type { Command } from 'commander';
import { deciding } from './decide.ts';
import { operatorCommand } from './operator-command.ts';

export function addReject(program: Command): void {
  deciding('reject', operatorCommand(program, 'reject', 'refuse held records'));
}
