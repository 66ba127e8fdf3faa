import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Destination } from '../destinations/destination.ts';
import type { Format } from '../formats/format.ts';
import { requireText } from '../graph/definition-error.ts';
import type { Port } from '../graph/edges.ts';
import type { FileRecord } from '../records/blob-ref.ts';
import { addStage, connect, type Draft } from '../stages/draft.ts';
import type { Stage } from '../stages/primitives.ts';
import { batchSinkStage, type BatchSinkOptions } from '../stages/sink-batch/sink-batch.ts';
import { sinkStage, type EndOptions, type SinkOptions } from '../stages/sink/sink.ts';
import { destinationStage, queueStage, tableStage, type TableOptions } from '../stages/to/to.ts';
import { outputOf, type CsvOptions, type SchemaOption, type Writable } from '../stages/write/write.ts';
import type { BatchFunction } from '../steps/kinds/batch.ts';
import type { Resources, Used } from '../steps/resource.ts';
import type { StepFunction } from '../steps/step.ts';

export type NoResources = Record<never, never>;

/** The ways in which a stream can end. */
export class StreamEnds<out T> {
  /** @internal */
  protected readonly draft: Draft;
  /** @internal */
  protected readonly ports: Port[];

  /** @internal */
  constructor(draft: Draft, ports: Port[]) {
    this.draft = draft;
    this.ports = ports;
  }

  /**
   * Writes the records, once each and in source order, to the run's file `<name>.<format>`. With `'files'`, each
   * record's blob goes into the folder `<name>`, and `<name>.jsonl` lists them.
   *
   * @example
   * totals.write('by-country', 'csv', { schema: row({ country: field.text(), total: field.money() }) })
   */
  write<Schema extends StandardSchemaV1, Own extends Writable<Schema>>(
    this: StreamEnds<Own>,
    name: string,
    format: 'csv' | 'jsonl' | Format,
    options: SchemaOption<Schema> & Pick<CsvOptions<never>, 'formulaGuard'>,
  ): void;
  write(name: string, format: 'jsonl' | Format): void;
  write(name: string, format: T extends FileRecord ? 'files' : never): void;
  write(name: string, format: T extends object ? 'csv' : never, options?: CsvOptions<T>): void;
  write(name: string, format: string | Format, options: object = {}): void {
    const output = outputOf(this.named(name), format, options);
    connect(this.draft, this.ports, { kind: 'write', name: output.name });
    this.draft.graph.outputs.push(output);
  }

  /**
   * Hands each record to your code, at least once. Use the context's idempotency key to make a repeat harmless.
   *
   * @example
   * orders.sink('bill', (order, { idempotencyKey }) => billing.charge(order, idempotencyKey))
   */
  sink<Given extends Resources = NoResources>(
    name: string,
    take: StepFunction<T, unknown, Used<NoInfer<Given>>>,
    options: SinkOptions<T, Given> = {},
  ): void {
    this.#endIn(sinkStage(this.draft, this.named(name), take, options));
  }

  /**
   * Hands records to your code in batches, at least once. To fail some, give an array with an `Error` in their places,
   * or what `Promise.allSettled` gives.
   *
   * @example
   * orders.sinkBatch('push', (batch, { signal }) => api.putAll(batch, signal), { size: { min: 10, max: 500 } })
   */
  sinkBatch<Given extends Resources = NoResources>(
    name: string,
    take: BatchFunction<T, unknown, Used<NoInfer<Given>>>,
    options: BatchSinkOptions<T, Given> = {},
  ): void {
    this.#endIn(batchSinkStage(this.draft, this.named(name), take, options));
  }

  /**
   * Hands the records to a destination, in batches and at least once.
   *
   * @example
   * orders.to('booked', erp, { policy: { rateLimit: { calls: 10 } } })
   */
  to<Own, Item = Own, Given extends Resources = NoResources>(
    this: StreamEnds<Own>,
    name: string,
    destination: Destination<NoInfer<Own>, Item, Used<NoInfer<Given>>>,
    options: EndOptions<NoInfer<Own>, Given> = {},
  ): void {
    this.#endIn(destinationStage(this.draft, this.named(name), destination as Destination<unknown>, options));
  }

  /**
   * Puts each record in a DynamoDB table. The stack creates the table, unless the construct is given one of this name.
   *
   * @example
   * orders.toTable('orders', { partitionKey: 'customer', sortKey: { name: 'number', type: 'number' } })
   */
  toTable<Schema extends StandardSchemaV1, Own extends Writable<Schema>>(
    this: StreamEnds<Own>,
    name: string,
    options: TableOptions<NoInfer<Own>> & SchemaOption<Schema>,
  ): void;
  toTable<Own>(this: StreamEnds<Own>, name: string, options: TableOptions<NoInfer<Own>>): void;
  toTable(name: string, options: object): void {
    this.#endIn(tableStage(this.draft, this.named(name), options));
  }

  /** Sends each record to an SQS queue as JSON. The stack creates the queue, unless the construct is given one. */
  toQueue<Schema extends StandardSchemaV1, Own extends Writable<Schema>>(
    this: StreamEnds<Own>,
    name: string,
    options: EndOptions<NoInfer<Own>> & SchemaOption<Schema>,
  ): void;
  toQueue(name: string, options?: EndOptions<T>): void;
  toQueue(name: string, options: object = {}): void {
    this.#endIn(queueStage(this.draft, this.named(name), options));
  }

  /** Ends a branch on purpose. A record that goes nowhere else is counted as filtered, with this reason. */
  discard(reason: string): void {
    requireText('discard(): the reason', reason);
    connect(this.draft, this.ports, { kind: 'discard', reason });
  }

  /** @internal */
  protected named(name: string): string {
    return typeof name === 'string' ? this.draft.prefix + name : name;
  }

  #endIn(stage: Stage): void {
    connect(this.draft, [addStage(this.draft, this.ports, stage)], { kind: 'end' });
  }
}
