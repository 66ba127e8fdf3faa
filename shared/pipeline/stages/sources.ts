import type { StandardSchemaV1 } from '@standard-schema/spec';
import { CONVENTION_RULES, type ConventionOptions } from '../../formats/fields/convention-options.ts';
import { readOptionProblems, type ReadOptions } from '../../formats/read-options.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { DefinitionError, knownOptions, shown, wholeNumber } from '../definition-error.ts';
import { stageBase } from '../draft.ts';
import { milliseconds, type Duration } from '../duration.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../function-options.ts';
import type { ReadStage } from '../graph.ts';

export interface FilesOptions extends FunctionOptions {
  /**
   * Each upload whose key starts with this begins a run.
   * @default 'inbox/', and for `receive` its name and a slash
   */
  prefix?: string;
  /**
   * The stage's name.
   * @default 'read', 'files' or 'receive'
   */
  name?: string;
}

export interface SourceOptions extends ReadOptions, FilesOptions {}

const CONVENTIONS = [...Object.keys(CONVENTION_RULES), 'longDecimals'];

export interface ReceiveOptions extends FilesOptions, ConventionOptions, Pick<ReadOptions, 'longDecimals'> {
  /**
   * The most messages in one run, 1 to 10,000.
   * @default 1000
   */
  batchSize?: number;
  /**
   * How long messages are gathered for one run, `'0s'` to `'5m'`. With `'0s'` a run has at most ten.
   * @default '5s'
   */
  maxWait?: Duration;
}

export function readStage(schema: StandardSchemaV1 | undefined, given: SourceOptions): ReadStage {
  const { prefix = 'inbox/', name = 'read', concurrency, memory, timeout, environment, ...options } = given;
  const base = stageBase(name, { concurrency, memory, timeout, environment }, '5m');
  const where = base.port.label;
  if (typeof prefix !== 'string' || prefix.startsWith('/') || prefix.includes('*')) {
    throw new DefinitionError(`${where}: prefix must be the start of a key, such as "inbox/", got ${shown(prefix)}.`);
  }
  const problems = readOptionProblems(options);
  if (problems.length > 0) throw new DefinitionError(problems.map((problem) => `${where}: ${problem}`).join('\n'));
  return { kind: 'read', ...base, prefix, schema, options, money: moneyColumnsOf(schema) };
}

export function filesStage({ name = 'files', ...options }: FilesOptions): ReadStage {
  knownOptions(`Stage "${name}"`, options, ['name', 'prefix', ...FUNCTION_OPTIONS]);
  return { ...readStage(undefined, { name, ...options }), wholeFiles: true };
}

/** The messages of one batch become a JSON Lines file, and are read like one. */
export function receiveStage(schema: StandardSchemaV1 | undefined, given: ReceiveOptions): ReadStage {
  const { name = 'receive', prefix = `${name}/`, batchSize, maxWait = '5s', ...options } = given;
  const where = `Stage "${name}"`;
  knownOptions(where, given, ['name', 'prefix', 'batchSize', 'maxWait', ...CONVENTIONS, ...FUNCTION_OPTIONS]);
  const waitSeconds = Math.ceil(milliseconds(`${where}: maxWait`, maxWait, '0s', '5m') / 1000);
  const [usual, most] = waitSeconds === 0 ? [10, 10] : [1000, 10_000];
  const what = `${where}: ${waitSeconds === 0 ? 'without a maxWait, ' : ''}batchSize`;
  return {
    ...readStage(schema, { ...options, name, prefix, format: 'jsonl', encoding: 'utf-8' }),
    intake: { batchSize: wholeNumber(what, batchSize ?? usual, 1, most), waitSeconds },
  };
}
