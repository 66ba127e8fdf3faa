import type { StandardSchemaV1 } from '@standard-schema/spec';
import { readOptionProblems, type ReadOptions } from '../../formats/read-options.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { DefinitionError, shown } from '../../graph/definition-error.ts';
import type { FunctionOptions } from '../../graph/function-options.ts';
import { stageBase } from '../draft.ts';
import type { SourceStage } from '../primitives.ts';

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

/** What every source has. */
export function sourceBase({ prefix = 'inbox/', name = 'read', ...options }: FilesOptions) {
  const base = stageBase(name, options, '5m');
  if (typeof prefix !== 'string' || prefix.startsWith('/') || prefix.includes('*')) {
    throw new DefinitionError(
      `${base.port.label}: prefix must be the start of a key, such as "inbox/", got ${shown(prefix)}.`,
    );
  }
  return { primitive: 'source', kind: 'read', ...base, prefix } as const;
}

export function readStage(
  schema: StandardSchemaV1 | undefined,
  given: SourceOptions,
  manyWriters = false,
): SourceStage {
  const { prefix, name, concurrency, memory, timeout, environment, ...options } = given;
  const base = sourceBase({ prefix, name, concurrency, memory, timeout, environment });
  const problems = readOptionProblems(options).map((problem) => `${base.port.label}: ${problem}`);
  if (problems.length > 0) throw new DefinitionError(problems.join('\n'));
  const does = `reads under ${JSON.stringify(base.prefix)}`;
  return { ...base, does, inFlight: 10, file: { schema, options, manyWriters }, money: moneyColumnsOf(schema) };
}
