import { planSteps, type Policy, type StepOptions } from '../steps/policy.ts';
import { toReducer, type KeyedReducer, type ReduceKey, type WholeReducer } from '../steps/reducer.ts';
import type { StepFunction } from '../steps/step.ts';
import { Steps } from '../steps/steps.ts';
import { checkName } from './checks.ts';
import { DefinitionError, knownOptions, oneOf, requireFunction, requireText, wholeNumber } from './definition-error.ts';
import { milliseconds, type Duration } from './duration.ts';
import { FUNCTION_OPTIONS, functionSettings, type FunctionOptions } from './function-options.ts';
import type { Consumer, Graph, Port, Stage } from './graph.ts';

/** A definition while it is being written. */
export interface Draft {
  graph: Graph;
  defaults: Policy;
}

export interface StageOptions extends FunctionOptions {
  /**
   * How many records one instance of the function works on at once.
   * @default 10
   */
  inFlight?: number;
}

export interface SinkOptions<T> extends StageOptions {
  /** @default the pipeline's defaults */
  policy?: StepOptions<T, unknown>;
}

export interface ApproveOptions<T> extends Omit<FunctionOptions, 'timeout'> {
  /** How long an approver has to answer, `'1s'` to `'360d'`. */
  timeout: Duration;
  /**
   * What becomes of a record that nobody answers for. A failed one is asked about again by a redrive.
   * @default 'reject'
   */
  onExpiry?: 'reject' | 'approve' | 'fail';
  /**
   * What the approver sees.
   * @default the whole record
   */
  show?: (record: T) => unknown;
}

export interface CsvOptions<T> {
  /**
   * The columns to write, in order. With them, even an output of no records has a header.
   * @default every key of any record, in the order first seen
   */
  columns?: readonly (keyof T & string)[];
}

type Chain<T, U> = (records: Steps<T>) => Steps<U>;
type Narrowed<T, Test> = Test extends ((record: T) => record is infer U extends T) ? U : T;
type Routes<T, Tests> = { [Name in keyof Tests]: Stream<Narrowed<T, Tests[Name]>> } & { rest: Stream<T> };

/** Records on their way between stages. Using a stream twice gives every record to both consumers. */
export class Stream<out T> {
  readonly #draft: Draft;
  readonly #ports: Port[];

  constructor(draft: Draft, ports: Port[]) {
    this.#draft = draft;
    this.#ports = ports;
  }

  /** @internal */
  static merged<T>(draft: Draft, streams: Stream<unknown>[]): Stream<T> {
    if (streams.length === 0 || !streams.every((stream) => stream instanceof Stream && stream.#draft === draft)) {
      throw new DefinitionError('merge() takes one or more streams of the same pipeline.');
    }
    const ports = streams.flatMap((stream) => stream.#ports);
    return new Stream(draft, ports);
  }

  /**
   * Runs steps in a function of their own, behind a queue of their own.
   *
   * @example
   * lines.stage('price', { concurrency: 20 }, (steps) => steps.filter(isCharged, 'free').map(withTotal))
   */
  stage<U>(name: string, chain: Chain<T, U>): Stream<U>;
  stage<U>(name: string, options: StageOptions, chain: Chain<T, U>): Stream<U>;
  stage<U>(name: string, ...rest: [Chain<T, U>] | [StageOptions, Chain<T, U>]): Stream<U> {
    const [options, chain] = rest.length === 1 ? [{} as StageOptions, rest[0]] : rest;
    const where = `Stage "${name}"`;
    knownOptions(where, options, [...FUNCTION_OPTIONS, 'inFlight']);
    requireFunction(`${where}: its steps`, chain);

    const chained = chain(new Steps(where, []));
    if (!(chained instanceof Steps)) {
      throw new DefinitionError(`${where}: its function must return the steps, as in (steps) => steps.map(...).`);
    }
    return this.#into({
      kind: 'stage',
      ...stageBase(name, options, '1m'),
      steps: planSteps(where, chained.list, this.#draft.defaults),
      inFlight: wholeNumber(`${where}: inFlight`, options.inFlight ?? 10, 1, 10_000),
    });
  }

  /**
   * Sends each record down the first branch whose test it passes, or else down `rest`.
   *
   * @example
   * const { large, rest } = lines.route({ large: (line) => line.total >= 500 });
   */
  route<Tests extends Record<string, (record: T) => boolean>>(tests: Tests & { rest?: never }): Routes<T, Tests> {
    if ('rest' in tests) throw new DefinitionError('route(): "rest" is the branch for records that pass no test.');

    const named = [...Object.entries(tests), ['rest', () => true] as const].map(([name, takes]) => {
      requireFunction(`route(): the test for "${name}"`, takes);
      return { name, takes, port: { label: `Branch "${name}" of a route`, consumers: [] } };
    });
    this.#consume({ kind: 'route', branches: named });
    return Object.fromEntries(named.map(({ name, port }) => [name, new Stream(this.#draft, [port])])) as Routes<
      T,
      Tests
    >;
  }

  /**
   * Holds each record until someone approves it. A refused record is rejected. Other records do not wait.
   *
   * @example
   * large.approve('review', { timeout: '3d', onExpiry: 'reject' })
   */
  approve(name: string, options: ApproveOptions<T>): Stream<T> {
    const where = `Stage "${name}"`;
    const { timeout, onExpiry = 'reject', show, ...functionOptions } = { ...options };
    knownOptions(where, functionOptions, [...FUNCTION_OPTIONS, 'onExpiry', 'show']);
    if (show !== undefined) requireFunction(`${where}: show`, show);

    return this.#into({
      kind: 'approval',
      ...stageBase(name, functionOptions, '1m'),
      waitSeconds: Math.ceil(milliseconds(`${where}: timeout`, timeout, '1s', '360d') / 1000),
      onExpiry: oneOf(`${where}: onExpiry`, onExpiry, ['reject', 'approve', 'fail']),
      show,
    });
  }

  /**
   * Folds a run's records, in source order, into one record, or into one per key, sorted by key.
   *
   * @example
   * lines.reduce('totals', { key: (line) => line.country, initial: () => 0, add: (sum, line) => sum + line.total })
   */
  reduce<Key extends ReduceKey, Total, Result = { key: Key; value: Total }>(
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
    const where = `Stage "${name}"`;
    knownOptions(where, options, FUNCTION_OPTIONS);
    return this.#into({ kind: 'reduce', ...stageBase(name, options, '5m'), reducer: toReducer(where, reducer) });
  }

  /**
   * Writes the records, once each and in source order, to the run's file `<name>.<format>`.
   *
   * @example
   * totals.write('by-country', 'csv', { columns: ['country', 'total'] })
   */
  write(name: string, format: 'jsonl'): void;
  write(this: Stream<object>, name: string, format: 'csv', options?: CsvOptions<T>): void;
  write(name: string, format: 'jsonl' | 'csv', options: { columns?: readonly string[] } = {}): void {
    const where = `Output "${name}"`;
    checkName('Output', name);
    oneOf(`${where}: the format`, format, ['jsonl', 'csv']);
    knownOptions(where, options, ['columns']);
    const { columns } = options;
    if (columns !== undefined && (format !== 'csv' || !Array.isArray(columns) || columns.length === 0)) {
      throw new DefinitionError(`${where}: columns must list at least one name, and is for CSV alone.`);
    }

    this.#draft.graph.outputs.push({ name, format, columns });
    this.#consume({ kind: 'write', name });
  }

  /**
   * Hands each record to your code, at least once. Use the context's idempotency key to make a repeat harmless.
   *
   * @example
   * orders.sink('bill', (order, { idempotencyKey }) => billing.charge(order, idempotencyKey))
   */
  sink(name: string, take: StepFunction<T, unknown>, options: SinkOptions<T> = {}): void {
    knownOptions(`Stage "${name}"`, options, [...FUNCTION_OPTIONS, 'inFlight', 'policy']);
    const { policy, ...stageOptions } = options;
    this.stage(name, stageOptions, (steps) => steps.tap(take, policy)).#consume({ kind: 'end' });
  }

  /** Ends a branch on purpose. A record that goes nowhere else is counted as filtered, with this reason. */
  discard(reason: string): void {
    requireText('discard(): the reason', reason);
    this.#consume({ kind: 'discard', reason });
  }

  #into<U>(stage: Stage): Stream<U> {
    this.#draft.graph.stages.push(stage);
    this.#consume({ kind: stage.kind === 'reduce' ? 'reduce' : 'stage', name: stage.name });
    return new Stream(this.#draft, [stage.port]);
  }

  #consume(consumer: Consumer): void {
    for (const port of this.#ports) port.consumers.push(consumer);
  }
}

function stageBase(name: string, options: FunctionOptions, usualTimeout: Duration) {
  checkName('Stage', name);
  const label = `Stage "${name}"`;
  return { name, settings: functionSettings(label, options, usualTimeout), port: { label, consumers: [] } };
}
