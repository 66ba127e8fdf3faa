import type { StandardSchemaV1 } from '@standard-schema/spec';
import { CONVENTION_RULES, conventionGiven } from '../formats/fields/convention-options.ts';
import { readOptionProblems } from '../formats/read-options.ts';
import { DefinitionError, requireFunction, requireSchema, requireText } from '../graph/definition-error.ts';
import { batchingOf, mapBatch, tapBatch, type BatchFunction, type BatchOptions } from './kinds/batch.ts';
import { filter } from './kinds/filter.ts';
import { flatMap } from './kinds/flat-map.ts';
import { lookup, type LookupOptions } from './kinds/lookup.ts';
import { map } from './kinds/map.ts';
import { race } from './kinds/race.ts';
import { tap } from './kinds/tap.ts';
import { validate, type ValidateOptions } from './kinds/validate.ts';
import { when } from './kinds/when.ts';
import type { DeclaredStep, StepOptions } from './policy.ts';
import type { Step, StepFunction } from './step.ts';

export type With<T, Added> = T extends unknown
  ? { [Key in keyof (Omit<T, keyof Added> & Added)]: (Omit<T, keyof Added> & Added)[Key] }
  : never;

/** Gives the steps that it is handed, with more after them. */
export type Chain<T, U, Uses = unknown> = (records: Steps<T, Uses>) => Steps<U, Uses>;

/** The steps of one stage. Each may be sync or async, and each takes a policy as its last argument. */
export class Steps<out T, out Uses = unknown> {
  readonly #where: string;
  readonly #list: DeclaredStep[];

  /** @internal */
  constructor(where: string, list: DeclaredStep[]) {
    this.#where = where;
    this.#list = list;
  }

  /** @internal */
  static declaredBy<T, U, Uses>(where: string, chain: Chain<T, U, Uses>): DeclaredStep[] {
    requireFunction(`${where}: its steps`, chain);
    const chained = chain(new Steps(where, []));
    if (chained instanceof Steps) return chained.#list;
    throw new DefinitionError(`${where}: its function must return the steps, as in (steps) => steps.map(...).`);
  }

  /** Replaces each record with what `change` returns. */
  map<U>(change: StepFunction<T, U, Uses>, options?: StepOptions<T, NoInfer<U>, Uses>): Steps<U, Uses> {
    return this.#then(map(change as StepFunction<T, U>), options);
  }

  /** Replaces each record with any number of records. With none, it counts as filtered. */
  flatMap<U>(
    expand: StepFunction<T, Iterable<U> & object, Uses>,
    options?: StepOptions<T, Iterable<NoInfer<U>>, Uses>,
  ): Steps<U, Uses> {
    return this.#then(flatMap(expand as StepFunction<T, Iterable<U>>), options);
  }

  /** Replaces each batch with its records. It ends its stage, so that from here on each record fails alone. */
  unbatch<U>(this: Steps<readonly U[], Uses>): Steps<U, Uses> {
    return this.#then({ ...flatMap((batch: U[]) => batch), kind: 'unbatch', keepsNumbers: true, readsOnly: true });
  }

  /** Keeps the records that pass. The others are counted as filtered, with this reason. */
  filter<U extends T>(
    keep: (record: T) => record is U,
    reason: string,
    options?: StepOptions<T, boolean, Uses>,
  ): Steps<U, Uses>;
  filter(keep: StepFunction<T, boolean, Uses>, reason: string, options?: StepOptions<T, boolean, Uses>): Steps<T, Uses>;
  filter(keep: StepFunction<T, boolean, never>, reason: string, options?: object): Steps<T, Uses> {
    requireText(`${this.#where}: the reason of a filter`, reason);
    return this.#then(filter(keep as StepFunction<T, boolean>, reason), options);
  }

  /** Runs a side effect, at least once for each record, and passes the record on. */
  tap(effect: StepFunction<T, unknown, Uses>, options?: StepOptions<T, unknown, Uses>): Steps<T, Uses> {
    return this.#then(tap(effect as StepFunction<T, unknown>), options);
  }

  /**
   * Replaces many records in one call. It gives one result for each, in order; an `Error` is that record's alone.
   *
   * @example
   * steps.mapBatch((orders) => api.priceAll(orders), { size: 50, retry: { attempts: 3 } })
   */
  mapBatch<U>(
    change: BatchFunction<T, readonly U[], Uses>,
    options: BatchOptions & StepOptions<T, NoInfer<Exclude<U, Error>>, Uses> = {},
  ): Steps<Exclude<U, Error>, Uses> {
    const { size, maxWait, atOnce, ...policy } = options;
    return this.#then(mapBatch(change, batchingOf(this.#where, { size, maxWait, atOnce })), policy);
  }

  /** Runs a side effect for many records in one call. To fail some, give an array with an `Error` in their places. */
  tapBatch(
    effect: BatchFunction<T, unknown, Uses>,
    options: BatchOptions & StepOptions<T, unknown, Uses> = {},
  ): Steps<T, Uses> {
    const { size, maxWait, atOnce, ...policy } = options;
    return this.#then(tapBatch(effect, batchingOf(this.#where, { size, maxWait, atOnce })), policy);
  }

  /** Rejects the records that do not fit a Standard Schema, and passes on what it makes of the others. */
  validate<Schema extends StandardSchemaV1>(
    schema: Schema,
    options: ValidateOptions & Omit<StepOptions<T, never, Uses>, 'fallback'> = {},
  ): Steps<StandardSchemaV1.InferOutput<Schema>, Uses> {
    requireSchema(`${this.#where}: validate()`, schema);
    if ('fallback' in options) throw new DefinitionError(`${this.#where}: validate() takes no fallback.`);
    const [problem] = readOptionProblems(conventionGiven(options));
    if (problem) throw new DefinitionError(`${this.#where}: ${problem}`);
    const step = validate(schema, options);
    if (options.moneyUnit && !step.money?.length)
      throw new DefinitionError(`${this.#where}: moneyUnit needs a schema with field.money().`);
    const policy = Object.fromEntries(
      Object.entries(options).filter(([name]) => !Object.hasOwn(CONVENTION_RULES, name)),
    );
    return this.#then(step, policy);
  }

  /**
   * Adds a property that is found by key.
   *
   * @example
   * steps.lookup({ key: (line) => line.country, from: regions, into: 'region', missing: 'Other' })
   * steps.lookup({ key: (line) => line.customerId, load: (ids) => crm.findAll(ids), into: 'customer' })
   */
  lookup<Key, Value, Into extends string, Missing = never>(
    what: LookupOptions<T, Key, Value, Into, Missing, Uses>,
    options?: StepOptions<T, NoInfer<Value> | undefined, Uses>,
  ): Steps<With<T, Record<Into, Exclude<Value, undefined> | Missing>>, Uses> {
    const step = lookup(`${this.#where}, lookup`, what as LookupOptions<T, Key, Value, Into, Missing>);
    return this.#then({ ...step, readsOnly: true }, options);
  }

  /**
   * Takes the records that pass the test through `chosen`, and the others through `otherwise` or straight on.
   *
   * @example
   * steps.when((order) => order.currency !== 'GBP', (foreign) => foreign.map(convert))
   */
  when<A, B = T>(
    test: StepFunction<T, boolean, Uses>,
    chosen: Chain<T, A, Uses>,
    otherwise?: Chain<T, B, Uses>,
    options: StepOptions<T, boolean, Uses> = {},
  ): Steps<A | B, Uses> {
    const where = this.#where;
    requireFunction(`${where}: the first argument of when()`, test);
    const others = otherwise === undefined ? [] : Steps.declaredBy(where, otherwise);
    const added = when(test as StepFunction<T, boolean>, [Steps.declaredBy(where, chosen), others], options);
    return new Steps(where, [...this.#list, ...added]);
  }

  /**
   * Asks all contenders at once, and replaces the record with the first result. The signals of the others fire.
   *
   * @example
   * steps.race([(address, { signal }) => mapsA.locate(address, signal), (address) => mapsB.locate(address)])
   */
  race<U>(contenders: readonly StepFunction<T, U, Uses>[], options?: StepOptions<T, NoInfer<U>, Uses>): Steps<U, Uses> {
    if (!Array.isArray(contenders) || contenders.length < 2) {
      throw new DefinitionError(`${this.#where}: race() takes an array of two or more functions.`);
    }
    for (const contender of contenders) requireFunction(`${this.#where}: each contender of race()`, contender);
    return this.#then(race(contenders), options);
  }

  #then<U>(step: Step, options: object = {}): Steps<U, Uses> {
    requireFunction(`${this.#where}: the first argument of ${step.kind}()`, Reflect.get(step, 'call'));
    return new Steps(this.#where, [...this.#list, { step, options }]);
  }
}
