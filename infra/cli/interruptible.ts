import { constants } from 'node:os';
import { say } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Turns Ctrl-C into an abort, so that the command can clean up after itself. Gives the exit code. */
export async function interruptible(command: (signal: AbortSignal) => Promise<number>): Promise<number> {
  const controller = new AbortController();
  let interrupted: NodeJS.Signals | undefined;

  function interrupt(name: NodeJS.Signals): void {
    interrupted = name;
    controller.abort();
  }

  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await command(controller.signal);
  } catch (error) {
    if (!interrupted) throw error;
    say('Stopped.');
    return 128 + constants.signals[interrupted];
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}
