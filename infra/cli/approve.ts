import type { Command } from 'commander';
import { deciding } from './decide.ts';
import { operatorCommand } from './operator-command.ts';

export function addApprove(program: Command): void {
  deciding('approve', operatorCommand(program, 'approve', 'let held records go on'));
}
