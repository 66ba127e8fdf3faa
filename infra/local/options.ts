import { availableParallelism } from 'node:os';
import type { Chaos } from './faults/chaos.ts';
import type { Intercept } from './faults/fault.ts';
import type { Log } from './lambda/instance.ts';

export interface LocalCloudOptions {
  /** The folder that `cdk synth` writes. */
  assemblyDir: string;
  /**
   * Deletes `assemblyDir` at the end, however this process ends.
   * @default false
   */
  temporaryAssembly?: boolean;
  stackName: string;
  /** Disturbs the stack's calls at random. */
  chaos?: Chaos;
  /** Asked before chaos is. */
  intercept?: Intercept;
  /**
   * Functions get it as `MILLRACE_LEASE_MS`, and a message that its function has not dealt with returns after it.
   * @default 3000, or 600 under chaos
   */
  leaseMs?: number;
  /**
   * Puts every message on its queue twice, with the same ID.
   * @default false
   */
  deliverTwice?: boolean;
  /**
   * Multiplies SQS delays: at 0.001, a message delayed by 900 s arrives after 0.9 s.
   * @default 1
   */
  timeScale?: number;
  /**
   * The most processes that one function gets, whatever its concurrency.
   * @default the number of cores, and at least 4
   */
  maxInstances?: number;
  /**
   * Gets each line that a function prints, and the reason when one dies.
   * @default the lines are dropped
   */
  onLog?: (log: Log) => void;
  /**
   * Told once of each thing that works differently here than the template says, and of each missing grant.
   * @default prints to standard error
   */
  onWarning?: (message: string) => void;
}

export type Settings = ReturnType<typeof withDefaults>;

export function withDefaults(options: LocalCloudOptions) {
  const {
    chaos,
    leaseMs = chaos ? 600 : 3000,
    timeScale = 1,
    maxInstances = Math.max(4, availableParallelism()),
    onLog = () => undefined,
    onWarning = (message) => console.warn(message),
  } = options;
  const rate = chaos?.rate ?? 0;
  check(leaseMs > 0 && leaseMs < Infinity, `leaseMs must be above 0, got ${leaseMs}.`);
  check(timeScale >= 0 && timeScale <= 1, `timeScale must be 0 to 1, got ${timeScale}.`);
  check(maxInstances >= 1, `maxInstances must be at least 1, got ${maxInstances}.`);
  check(rate >= 0 && rate <= 1, `chaos.rate must be 0 to 1, got ${rate}.`);

  const warned = new Set<string>();
  const warn = (message: string) => {
    if (!warned.has(message)) onWarning(message);
    warned.add(message);
  };
  return { ...options, leaseMs, timeScale, maxInstances, onLog, warn };
}

function check(valid: boolean, problem: string): void {
  if (!valid) throw new RangeError(problem);
}
