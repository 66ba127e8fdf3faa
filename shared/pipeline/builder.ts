import type { StandardSchemaV1 } from '@standard-schema/spec';
import { readOptionProblems, type ReadOptions } from '../formats/reading.ts';
import { checkName } from './checks.ts';
import { DefinitionError, shown } from './definition-error.ts';
import { functionSettings, type FunctionOptions } from './function-options.ts';
import { Stream, type Draft } from './stream.ts';

export interface SourceOptions extends ReadOptions, FunctionOptions {
  /**
   * Each upload whose key starts with this begins a run.
   * @default 'inbox/'
   */
  prefix?: string;
  /**
   * The stage's name.
   * @default 'read'
   */
  name?: string;
}

type RecordOf<S> = S extends Stream<infer T> ? T : never;

/** Where a definition starts. */
export class Builder {
  readonly #draft: Draft;

  constructor(draft: Draft) {
    this.#draft = draft;
  }

  /**
   * Reads each uploaded file. A row that does not fit the schema is rejected, and the rest go on.
   *
   * @example
   * p.read(z.object({ sku: z.string() }), { prefix: 'inbox/' })
   */
  read<Schema extends StandardSchemaV1>(
    schema: Schema,
    options?: SourceOptions,
  ): Stream<StandardSchemaV1.InferOutput<Schema>>;
  read(options?: SourceOptions): Stream<Record<string, unknown>>;
  read(first?: StandardSchemaV1 | SourceOptions, second?: SourceOptions): Stream<unknown> {
    const [schema, given] = first !== undefined && '~standard' in first ? [first, second] : [undefined, first];
    const { prefix = 'inbox/', name = 'read', concurrency, memory, timeout, environment, ...options } = given ?? {};
    const label = `Stage "${name}"`;
    checkName('Stage', name);
    if (schema === undefined && second !== undefined) {
      throw new DefinitionError('read() takes a Standard Schema, such as row({ ... }) or z.object({ ... }), first.');
    }
    if (typeof prefix !== 'string' || prefix.startsWith('/') || prefix.includes('*')) {
      throw new DefinitionError(`${label}: prefix must be the start of a key, such as "inbox/", got ${shown(prefix)}.`);
    }
    const problems = readOptionProblems(options);
    if (problems.length > 0) throw new DefinitionError(problems.map((problem) => `${label}: ${problem}`).join('\n'));

    const port = { label, consumers: [] };
    const settings = functionSettings(label, { concurrency, memory, timeout, environment }, '5m');
    this.#draft.graph.stages.push({ kind: 'read', name, settings, port, prefix, schema, options });
    return new Stream(this.#draft, [port]);
  }

  /**
   * Joins streams into one. Nothing waits here: the outputs are put in source order at the end.
   *
   * @example
   * p.merge(small, large.approve('review', { timeout: '3d' }))
   */
  merge<Streams extends [Stream<unknown>, ...Stream<unknown>[]]>(
    ...streams: Streams
  ): Stream<RecordOf<Streams[number]>> {
    return Stream.merged(this.#draft, streams);
  }
}
