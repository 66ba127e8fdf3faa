import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError, requireSchema } from '../graph/definition-error.ts';
import type { FileRecord } from '../records/blob-ref.ts';
import type { Draft } from '../stages/draft.ts';
import { filesStage } from '../stages/files/files.ts';
import type { SourceStage } from '../stages/primitives.ts';
import { readStage, type FilesOptions, type SourceOptions } from '../stages/read/read.ts';
import { receiveStage, type ReceiveOptions } from '../stages/receive/receive.ts';
import { Stream, type RecordOf } from './stream.ts';

type Output<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

/** Where a definition starts. */
export class Builder {
  readonly #draft: Draft;

  /** @internal */
  constructor(draft: Draft) {
    this.#draft = draft;
  }

  /**
   * Reads each uploaded file. A row that does not fit the schema is rejected, and the rest go on.
   *
   * @example
   * p.read(z.object({ sku: z.string() }), { prefix: 'inbox/' })
   */
  read<Schema extends StandardSchemaV1>(schema: Schema, options?: SourceOptions): Stream<Output<Schema>>;
  read(options?: SourceOptions): Stream<Record<string, unknown>>;
  read(first?: StandardSchemaV1 | SourceOptions, second?: SourceOptions): Stream<unknown> {
    return this.#from(readStage(...schemaAndOptions('read()', first, second)));
  }

  /**
   * Takes records from a queue, one JSON message each, and from `client.send()`. Each batch of them is a run.
   *
   * @example
   * p.receive(Order, { name: 'orders', batchSize: 500, maxWait: '10s' })
   */
  receive<Schema extends StandardSchemaV1>(schema: Schema, options?: ReceiveOptions): Stream<Output<Schema>>;
  receive(options?: ReceiveOptions): Stream<Record<string, unknown>>;
  receive(first?: StandardSchemaV1 | ReceiveOptions, second?: ReceiveOptions): Stream<unknown> {
    return this.#from(receiveStage(...schemaAndOptions('receive()', first, second)));
  }

  /**
   * Makes each uploaded file one record. Its bytes stay in S3.
   *
   * @example
   * p.files({ prefix: 'scans/' }).stage('text', (scans) => scans.map(({ blob }, { open }) => textOf(open(blob))))
   */
  files(options: FilesOptions = {}): Stream<FileRecord> {
    return this.#from(filesStage(options));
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
    const [first, ...others] = streams;
    if (!(first instanceof Stream))
      throw new DefinitionError('merge() takes one or more streams of the same pipeline.');
    return first.merge(...others) as Stream<RecordOf<Streams[number]>>;
  }

  #from<T>(stage: SourceStage): Stream<T> {
    this.#draft.graph.stages.push(stage);
    return new Stream(this.#draft, [stage.port]);
  }
}

function schemaAndOptions<Options extends object>(
  method: string,
  first: StandardSchemaV1 | Options | undefined,
  second: Options | undefined,
): [StandardSchemaV1 | undefined, Partial<Options>] {
  if (second === undefined && !('~standard' in Object(first))) return [undefined, (first as Options) ?? {}];
  requireSchema(method, first as StandardSchemaV1);
  return [first as StandardSchemaV1, second ?? {}];
}
