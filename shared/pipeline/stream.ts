import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkName, DefinitionError, requireFunction } from '../graph/definition-error.ts';
import type { Port } from '../graph/edges.ts';
import type { FunctionOptions } from '../graph/function-options.ts';
import type { GivenKey, KeyFrom } from '../records/keys.ts';
import { addRunApproval, type ApproveRunOptions } from '../stages/approve-run/approve-run.ts';
import { approvalStage, type ApproveOptions } from '../stages/approve/approve.ts';
import { askStage, type AskOptions } from '../stages/ask/ask.ts';
import { batchStage, type StreamBatchOptions } from '../stages/batch/batch.ts';
import { addStage } from '../stages/draft.ts';
import { groupStage, type GroupOptions } from '../stages/group-adjacent/group-adjacent.ts';
import { addParallel, type Branches, type ParallelOptions } from '../stages/parallel/parallel.ts';
import { addPlan } from '../stages/plan/plan.ts';
import type { Stage } from '../stages/primitives.ts';
import { reduceStage } from '../stages/reduce/reduce.ts';
import type { KeyedReducer, WholeReducer } from '../stages/reduce/reducer.ts';
import { addRoute } from '../stages/route/route.ts';
import { stepsStage, type StageOptions } from '../stages/stage/stage.ts';
import { settleParameters, type SubPipeline } from '../stages/sub-pipeline/sub-pipeline.ts';
import type { Transform } from '../stages/transform/pass.ts';
import { transformStage, type TransformOptions } from '../stages/transform/transform.ts';
import type { Resources, Used } from '../steps/resource.ts';
import { Steps, type Chain, type With } from '../steps/steps.ts';
import { StreamEnds, type NoResources } from './stream-ends.ts';

export type RecordOf<S> = S extends Stream<infer T> ? T : never;

type Narrowed<T, Test> = Test extends ((record: T) => record is infer U extends T) ? U : T;
type Routes<T, Tests> = { [Name in keyof Tests]: Stream<Narrowed<T, Tests[Name]>> } & { rest: Stream<T> };

/** Records on their way between stages. Using a stream twice gives every record to both consumers. */
export class Stream<out T> extends StreamEnds<T> {
  /**
   * Runs steps in a function of their own, behind a queue of their own.
   *
   * @example
   * lines.stage('price', { concurrency: 20 }, (steps) => steps.filter(isCharged, 'free').map(withTotal))
   */
  stage<U>(name: string, chain: Chain<T, U, NoResources>): Stream<U>;
  stage<U, Given extends Resources = NoResources>(
    name: string,
    options: StageOptions<Given>,
    chain: Chain<T, U, Used<Given>>,
  ): Stream<U>;
  stage(name: string, ...rest: [unknown] | [StageOptions, unknown]): Stream<unknown> {
    const [options, chain] = rest.length === 1 ? [{}, rest[0]] : rest;
    const declared = Steps.declaredBy(`Stage "${this.named(name)}"`, chain as Chain<T, unknown>);
    return this.#into(stepsStage(this.draft, this.named(name), options, declared));
  }

  /**
   * Sends each record down the first branch whose test it passes, or else down `rest`.
   *
   * @example
   * const { large, rest } = lines.route({ large: (line) => line.total >= 500 });
   */
  route<Tests extends Record<string, (record: T) => boolean>>(tests: Tests & { rest?: never }): Routes<T, Tests> {
    const branches = addRoute(this.draft, this.ports, tests).map(([name, port]) => [name, this.#from(port)]);
    return Object.fromEntries(branches) as Routes<T, Tests>;
  }

  /** Joins this stream and others into one. */
  merge<Others extends Stream<unknown>[]>(...others: Others): Stream<T | RecordOf<Others[number]>> {
    const ports = others.flatMap((other) => this.#portsOf('merge() takes one or more streams', other));
    return new Stream(this.draft, [...this.ports, ...ports]);
  }

  /**
   * Takes each record through only the parts that it needs, in the order they are declared. `choose` is asked before
   * each part, with the record as it is then.
   *
   * @example
   * images.plan((image) => image.needs, { resize: (some) => some.stage('resize', resize), blur: blurring })
   */
  plan<Own, Part extends string>(
    this: Stream<Own>,
    choose: (record: NoInfer<Own>) => Iterable<NoInfer<Part>>,
    parts: Record<Part, (records: Stream<NoInfer<Own>>) => Stream<NoInfer<Own>>>,
  ): Stream<Own> {
    const ports = addPlan(this.draft, this.ports, choose, Object.keys(parts), (name, port) => {
      const part = parts[name as Part];
      requireFunction(`plan(): the part "${name}"`, part);
      return this.#portsOf(`plan(): the part "${name}" must return a stream`, part(this.#from(port)));
    });
    return new Stream(this.draft, ports);
  }

  /**
   * Gives each record to every branch, each a stage of its own, and adds their results to it under their names.
   *
   * @example
   * articles.parallel('prepare', { header: (steps) => steps.map(header), body: (steps) => steps.map(body) })
   */
  parallel<Results extends Record<string, unknown>, Given extends Resources = NoResources>(
    name: T extends object ? string : never,
    branches: Branches<T, Results, NoInfer<Given>>,
    options: ParallelOptions<Given> = {},
  ): Stream<With<T, Results>> {
    return this.#from(addParallel(this.draft, this.ports, this.named(name), branches, options));
  }

  /**
   * Takes the records through a sub-pipeline. The names of its stages and outputs start with `name`.
   *
   * @example
   * orders.through('eu', charged, { currency: 'EUR' })
   */
  through<Out, Values>(name: string, part: SubPipeline<Stream<T>, Out, Values>, values: Partial<Values> = {}): Out {
    checkName('Sub-pipeline', name);
    const where = `Sub-pipeline "${this.named(name)}"`;
    requireFunction(`${where}: what subPipeline() gave`, part?.build);
    const settled = settleParameters(where, part.declared, values, this.draft.provided);
    const inside = { ...this.draft, prefix: `${this.named(name)}-`, provided: settled.provided };
    return this.#leave(part.build(new Stream(inside, this.ports), settled.values)) as Out;
  }

  /**
   * Holds each record until someone approves it. A refused record is rejected. Other records do not wait.
   *
   * @example
   * large.approve('review', { timeout: '3d', onExpiry: 'reject' })
   */
  approve(name: string, options: ApproveOptions<T>): Stream<T> {
    return this.#into(approvalStage(this.named(name), options));
  }

  /**
   * Holds all of a run's records for one approval, which shows a summary of them.
   *
   * @example
   * payments.approveRun('sign-off', { timeout: '1d', summary: { initial: () => 0, add: (sum, p) => sum + p.amount } })
   */
  approveRun<Total, Summary = Total>(name: string, options: ApproveRunOptions<T, Total, Summary>): Stream<T> {
    return this.#from(addRunApproval(this.draft, this.ports, this.named(name), options));
  }

  /**
   * Sends a request for each record to the outbound queue, waits, and adds the reply to the record.
   *
   * @example
   * articles.ask('review', { timeout: '2d', request: ({ title }) => ({ title }), reply: z.object({ slot: z.int() }) })
   */
  ask<Reply extends StandardSchemaV1, Into extends string = 'reply'>(
    name: T extends object ? string : never,
    options: AskOptions<T, Reply, Into>,
  ): Stream<With<T, Record<Into, StandardSchemaV1.InferOutput<Reply>>>> {
    return this.#into(askStage(this.named(name), options));
  }

  /**
   * Folds a run's records, in source order, into one record, or into one per key, sorted by key.
   *
   * @example
   * lines.reduce('totals', { key: (line) => line.country, initial: () => 0, add: (sum, line) => sum + line.total })
   */
  reduce<Key extends GivenKey, Total, Result = { key: KeyFrom<Key>; value: Total }>(
    name: string,
    reducer: KeyedReducer<T, Key, Total, Result>,
    options?: FunctionOptions,
  ): Stream<Result>;
  reduce<Total, Result = Total>(
    name: string,
    reducer: WholeReducer<T, Total, Result>,
    options?: FunctionOptions,
  ): Stream<Result>;
  reduce(name: string, reducer: object, options: FunctionOptions = {}): Stream<unknown> {
    return this.#into(reduceStage(this.named(name), reducer, options));
  }

  /**
   * Makes arrays of a run's records, across parcels. The last one goes when the run's records end, full or not.
   *
   * @example
   * orders.batch('pallets', { size: 40 }).sink('ship', (pallet) => warehouse.ship(pallet))
   */
  batch(name: string, options: StreamBatchOptions): Stream<T[]> {
    return this.#into(batchStage(this.named(name), options));
  }

  /**
   * Makes one record of each stretch of neighbours with the same key, in source order and across parcels.
   *
   * @example
   * lines.groupAdjacent('invoices', (line) => line.InvoiceNo)
   */
  groupAdjacent<Key>(
    name: string,
    key: (record: T) => Key,
    options: GroupOptions = {},
  ): Stream<{ key: Key; records: T[] }> {
    return this.#into(groupStage(this.named(name), key, options));
  }

  /**
   * Runs an async generator over all of a run's records, in source order. It may be run more than once.
   *
   * @example
   * lines.transform('balance', async function* (all) {
   *   let balance = 0;
   *   for await (const line of all) yield { ...line, balance: (balance += line.total) };
   * })
   */
  transform<U>(name: string, generate: Transform<T, U>, options: TransformOptions = {}): Stream<U> {
    return this.#into(transformStage(this.named(name), generate, options));
  }

  #into<U>(stage: Stage): Stream<U> {
    return this.#from(addStage(this.draft, this.ports, stage));
  }

  #from<U>(port: Port): Stream<U> {
    return new Stream(this.draft, [port]);
  }

  #portsOf(rule: string, other: unknown): Port[] {
    if (other instanceof Stream && other.draft.graph === this.draft.graph) return other.ports;
    throw new DefinitionError(`${rule} of the same pipeline.`);
  }

  /** What follows the streams that a sub-pipeline returns is no longer inside it. */
  #leave(returned: unknown): unknown {
    if (returned instanceof Stream) return new Stream(this.draft, returned.ports);
    if (Array.isArray(returned)) return returned.map((each) => this.#leave(each));
    if (returned?.constructor !== Object) return returned;
    return Object.fromEntries(Object.entries(returned).map(([name, each]) => [name, this.#leave(each)]));
  }
}
