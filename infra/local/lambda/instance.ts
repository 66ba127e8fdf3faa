import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { Duplex, type Readable } from 'node:stream';
import { splitLines } from '../../../shared/formats/split-lines.ts';
import { asAscii } from '../../../shared/services/queues.ts';
import type { Callers } from '../gateway/callers.ts';
import type { FunctionUsage, Meter } from '../usage.ts';
import { environmentOf, type LambdaFunction, type Surroundings } from './function.ts';
import type { Invocation, Report } from './host.js';
import { residentBytes } from './memory.ts';
import type { Processes } from './processes.ts';

export interface Log {
  functionName: string;
  stream: 'stdout' | 'stderr';
  line: string;
}

export interface Hosting extends Surroundings {
  processes: Processes;
  callers: Callers;
  meter: Meter;
  onLog(log: Log): void;
}

export type Outcome = { kind: 'returned'; result: unknown } | { kind: 'threw' | 'died' };

/** Lambda allows a start-up 10 s, and then the function's own timeout. */
const START_UP_MS = 10_000;
const MEMORY_CHECK_MS = 100;

/** One process of a function. It runs one invocation at a time. */
export class Instance {
  /** True when the handler is loaded, and false when the process has died trying. */
  readonly started: Promise<boolean>;
  readonly ended: Promise<void>;
  readonly #lambda: LambdaFunction;
  readonly #hosting: Hosting;
  readonly #usage: FunctionUsage;
  readonly #child: ChildProcess;
  readonly #channel: Duplex | undefined;
  #onReport: ((report?: Report) => void) | undefined;
  #cpuMs = 0;
  #alive = true;

  constructor(lambda: LambdaFunction, hosting: Hosting) {
    this.#lambda = lambda;
    this.#hosting = hosting;
    this.#usage = hosting.meter.function(lambda);
    const { name, roleArn, variables: environment } = lambda;
    const kill = () => this.kill();
    const credentials = hosting.callers.admit({ kind: 'function', name, roleArn, environment, kill });
    this.#child = hosting.processes.startHost({ ...lambda, environment: environmentOf(lambda, hosting, credentials) });

    for (const stream of ['stdout', 'stderr'] as const) {
      const input = this.#child[stream];
      if (input) void eachLine(input, (line) => this.#log(stream, line.replace(/\r$/, '')));
    }
    const channel = this.#child.stdio[3];
    if (channel instanceof Duplex) {
      this.#channel = channel;
      // The pipe breaks when the process dies, perhaps in the middle of a line, and the exit says why.
      channel.on('error', () => undefined);
      eachLine(channel, (line) => this.#alive && this.#onReport?.(JSON.parse(line))).catch(() => undefined);
    }

    this.ended = new Promise<string>((resolve) => {
      this.#child.once('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      this.#child.once('error', (error) => resolve(error.message));
    }).then((how) => {
      if (this.#alive && this.#onReport) this.#log('stderr', `The function's process ended: ${how}.`);
      this.#alive = false;
      hosting.callers.dismiss(credentials);
      this.#onReport?.();
    });
    this.started = this.#start();
  }

  get alive(): boolean {
    return this.#alive;
  }

  async invoke(event: unknown): Promise<Outcome> {
    this.#usage.invocations++;
    if (!this.#alive) return { kind: 'died' };

    const { arn, timeoutMs } = this.#lambda;
    const invocation: Invocation = {
      requestId: randomUUID(),
      functionArn: arn,
      deadline: Date.now() + timeoutMs,
      event,
    };
    // The host reads with readline, which on Node 24 also ends a line at U+2028.
    const line = Buffer.from(`${asAscii(JSON.stringify(invocation))}\n`);
    this.#usage.bytesIn += line.length;
    this.#channel?.write(line);

    const { report, ms } = await this.#nextReport(timeoutMs);
    this.#usage.wallMs += ms;
    if (!report) return { kind: 'died' };
    return report.failed ? { kind: 'threw' } : { kind: 'returned', result: report.result };
  }

  kill(reason?: string): void {
    if (!this.#alive) return;
    this.#alive = false;
    if (reason) this.#log('stderr', reason);
    this.#hosting.processes.kill(this.#child);
  }

  async #start(): Promise<boolean> {
    const { report, ms } = await this.#nextReport(START_UP_MS + this.#lambda.timeoutMs);
    this.#usage.coldStarts++;
    this.#usage.initMs += ms;
    this.#usage.initCpuMs += report?.cpuMs ?? 0;
    return report !== undefined;
  }

  /** Waits within the function's limits of time and memory. There is no report when the process dies. */
  async #nextReport(limitMs: number): Promise<{ report: Report | undefined; ms: number }> {
    const began = performance.now();
    const timeout = setTimeout(() => this.kill(`The function timed out after ${limitMs / 1000} s.`), limitMs);
    const memoryCheck = setInterval(() => this.#checkMemory(), MEMORY_CHECK_MS);
    const report = await new Promise<Report | undefined>((resolve) => (this.#onReport = resolve));
    this.#onReport = undefined;
    clearTimeout(timeout);
    clearInterval(memoryCheck);

    if (report) {
      this.#usage.cpuMs += report.cpuMs - this.#cpuMs;
      this.#usage.peakRssBytes = Math.max(this.#usage.peakRssBytes, report.peakRssBytes);
      this.#cpuMs = report.cpuMs;
    }
    return { report, ms: performance.now() - began };
  }

  #checkMemory(): void {
    const { memoryMb } = this.#lambda;
    if (this.#child.pid && residentBytes(this.#child.pid) > memoryMb * 1024 * 1024) {
      this.kill(`The function ran out of memory: it has ${memoryMb} MB.`);
    }
  }

  #log(stream: Log['stream'], line: string): void {
    this.#usage.logBytes += Buffer.byteLength(line) + 1;
    this.#hosting.onLog({ functionName: this.#lambda.name, stream, line });
  }
}

async function eachLine(input: Readable, take: (line: string) => void): Promise<void> {
  for await (const line of splitLines(input)) take(line);
}
