import { DefinitionError, shown, wholeNumber } from './definition-error.ts';
import { milliseconds, type Duration } from './duration.ts';

export interface FunctionOptions {
  /**
   * The most instances of the stage's function that run at once, 2 to 1000.
   * @default no limit
   */
  concurrency?: number;
  /**
   * In MB, 256 to 10240. Lambda gives CPU in proportion, a whole core at 1769.
   * @default 1024
   */
  memory?: number;
  /**
   * How long one invocation may last, `'5s'` to `'15m'`. Records that do not fit continue in another.
   * @default '1m', and '5m' for a read or a reduce
   */
  timeout?: Duration;
  /** @default none */
  environment?: Record<string, string>;
}

export interface FunctionSettings {
  /** The most instances that run at once; unlimited when absent. */
  concurrency?: number | undefined;
  memoryMb: number;
  timeoutSeconds: number;
  environment: Record<string, string>;
}

export const FUNCTION_OPTIONS = ['concurrency', 'memory', 'timeout', 'environment'];

export function functionSettings(where: string, options: FunctionOptions, usualTimeout: Duration): FunctionSettings {
  const { concurrency, memory = 1024, timeout = usualTimeout, environment = {} } = options;
  if (concurrency !== undefined) wholeNumber(`${where}: concurrency`, concurrency, 2, 1000);
  for (const [name, value] of Object.entries(environment)) checkVariable(where, name, value);

  return {
    concurrency,
    memoryMb: wholeNumber(`${where}: memory`, memory, 256, 10_240),
    timeoutSeconds: Math.ceil(milliseconds(`${where}: timeout`, timeout, '5s', '15m') / 1000),
    environment,
  };
}

function checkVariable(where: string, name: string, value: unknown): void {
  const variable = `${where}: the environment variable ${shown(name)}`;
  if (!/^[a-zA-Z]\w+$/.test(name)) {
    throw new DefinitionError(`${variable} must be a letter followed by letters, digits or underscores.`);
  }
  if (name.startsWith('MILLRACE_')) throw new DefinitionError(`${variable} must not start with MILLRACE_.`);
  if (typeof value !== 'string') throw new DefinitionError(`${variable} must be a string, got ${shown(value)}.`);
}
