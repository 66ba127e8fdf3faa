import { spawn, type ChildProcess, type ChildProcessByStdio } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { killGroup } from './kill-group.js';

const HOST = fileURLToPath(new URL('./host.js', import.meta.url));
const REAPER = fileURLToPath(new URL('./reaper.js', import.meta.url));

/** Lambda leaves part of a function's memory to buffers and to Node itself. */
const HEAP_SHARE = 0.9;
const SHUTDOWN_MS = 500;

export interface HostOptions {
  directory: string;
  memoryMb: number;
  environment: Record<string, string>;
}

/** Starts the functions' processes, and sees to it that none outlives the local cloud. */
export class Processes {
  readonly #scratch = mkdtempSync(join(tmpdir(), 'millrace-functions-'));
  readonly #running = new Map<number, Promise<void>>();
  readonly #reaper: ChildProcessByStdio<Writable, null, null>;
  readonly #reaperEnded: Promise<unknown>;

  /** @param folders are deleted once the processes have ended */
  constructor(folders: string[] = []) {
    // Detached, so that Ctrl-C in the terminal does not reach it.
    this.#reaper = spawn(process.execPath, [REAPER, this.#scratch, ...folders], {
      detached: true,
      env: {},
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.#reaperEnded = new Promise((resolve) => this.#reaper.once('close', resolve).once('error', resolve));
    this.#reaper.stdin.on('error', () => this.#reaper.stdin.destroy());
  }

  startHost({ directory, memoryMb, environment }: HostOptions): ChildProcess {
    const temporary = mkdtempSync(join(this.#scratch, 'tmp-'));
    const heapLimit = `--max-old-space-size=${Math.floor(memoryMb * HEAP_SHARE)}`;
    const child = spawn(process.execPath, [heapLimit, HOST], {
      cwd: directory,
      env: { ...environment, TMPDIR: temporary },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    });
    const { pid } = child;
    if (pid === undefined) return child;

    this.#reaper.stdin.write(`started ${pid}\n`);
    const exited = new Promise((resolve) => child.once('exit', resolve));
    const cleanedUp = exited.then(async () => {
      killGroup(pid);
      this.#running.delete(pid);
      this.#reaper.stdin.write(`ended ${pid}\n`);
      // What cannot be removed now goes with the whole scratch directory.
      await rm(temporary, { recursive: true, force: true }).catch(() => undefined);
    });
    this.#running.set(pid, cleanedUp);
    return child;
  }

  /** Does nothing once the process has ended, because its ID may then be someone else's. */
  kill({ pid }: ChildProcess): void {
    if (pid !== undefined && this.#running.has(pid)) killGroup(pid);
  }

  /** Lets each function clean up its resources, for as long as Lambda would. */
  async #warnOfShutdown(): Promise<void> {
    for (const pid of this.#running.keys()) killGroup(pid, 'SIGTERM');
    await Promise.race([Promise.all(this.#running.values()), sleep(SHUTDOWN_MS, undefined, { ref: false })]);
  }

  async close(): Promise<void> {
    await this.#warnOfShutdown();
    for (const pid of this.#running.keys()) killGroup(pid);
    await Promise.all(this.#running.values());
    this.#reaper.stdin.end();
    await this.#reaperEnded;
  }
}
