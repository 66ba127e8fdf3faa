import { copyFileSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { millrace, ROOT, useFolder } from '../../../support/command.ts';
import { parseLines, toJsonLines } from '../../../support/results.ts';

/** The test's own timeout ends the wait. */
export const eventually = <T>(check: () => T | Promise<T>) => vi.waitFor(check, { timeout: 3_600_000, interval: 100 });

export const readLines = (path: string) => parseLines(readFileSync(path, 'utf8'));

export function writeOrders(path: string, orders: object[]): string {
  writeFileSync(path, toJsonLines(orders));
  return path;
}

/** Keeps `millrace dev` running on a copy of these files, in a folder that is also the working directory. */
export function useDev(entry: string, ...imported: string[]) {
  const folder = realpathSync(useFolder());
  let running: ReturnType<typeof millrace>;

  const dev = {
    folder,
    stderr: () => running.seen.stderr,
    events: (name: string) => parseLines(running.seen.stdout).filter(({ event }) => event === name),

    /** Waits until the event has been printed this many times, and gives the last. */
    async event(name: string, times: number) {
      await eventually(() => running.child.exitCode ?? expect(dev.events(name).length).toBeGreaterThanOrEqual(times));
      if (running.child.exitCode !== null) throw new Error(`millrace dev has ended: ${dev.stderr()}`);
      return dev.events(name)[times - 1];
    },

    stop() {
      running.child.kill('SIGINT');
      return running;
    },
  };

  beforeAll(async () => {
    for (const file of [entry, ...imported])
      copyFileSync(join(import.meta.dirname, file), join(folder, basename(file)));
    process.chdir(folder);
    running = millrace(['dev', basename(entry), '--port', '0', '--json'], { cwd: folder });
    await dev.event('ready', 1);
  });

  afterAll(async () => {
    process.chdir(ROOT);
    await dev.stop();
  });
  return dev;
}

export type Dev = ReturnType<typeof useDev>;
