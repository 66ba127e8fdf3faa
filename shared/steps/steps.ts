import type { StandardSchemaV1 } from '@standard-schema/spec';
import { DefinitionError, knownOptions, requireFunction, requireText } from '../pipeline/definition-error.ts';
import { filter } from './filter.ts';
import { flatMap } from './flat-map.ts';
import { lookup, type LookupOptions } from './lookup.ts';
import { map } from './map.ts';
import type { DeclaredStep, StepOptions } from './policy.ts';
import type { Step, StepFunction } from './step.ts';
import { tap } from './tap.ts';
import { validate } from './validate.ts';

type With<T, Name extends string, Value> = T extends unknown
  ? { [Key in keyof T as Key extends Name ? never : Key]: T[Key] } & { [Key in Name]: Value }
  : never;

/** The steps of one stage. Each may be sync or async, and each takes a policy as its last argument. */
export class Steps<out T> {
  readonly #where: string;
  /** @internal */
  readonly list: DeclaredStep[];

  constructor(where: string, list: DeclaredStep[]) {
    this.#where = where;
    this.list = list;
  }

  /** Replaces each record with what `change` returns. */
  map<U>(change: StepFunction<T, U>, options?: StepOptions<T, NoInfer<U>>): Steps<U> {
    return this.#then(map(change), options);
  }

  /** Replaces each record with any number of records. With none, it counts as filtered. */
  flatMap<U>(expand: StepFunction<T, Iterable<U> & object>, options?: StepOptions<T, Iterable<NoInfer<U>>>): Steps<U> {
    return this.#then(flatMap(expand), options);
  }

  /** Keeps the records that pass. The others are counted as filtered, with this reason. */
  filter<U extends T>(keep: (record: T) => record is U, reason: string, options?: StepOptions<T, boolean>): Steps<U>;
  filter(keep: StepFunction<T, boolean>, reason: string, options?: StepOptions<T, boolean>): Steps<T>;
  filter(keep: StepFunction<T, boolean>, reason: string, options?: StepOptions<T, boolean>): Steps<T> {
    requireText(`${this.#where}: the reason of a filter`, reason);
    return this.#then(filter(keep, reason), options);
  }

  /** Runs a side effect, at least once for each record, and passes the record on. */
  tap(effect: StepFunction<T, unknown>, options?: StepOptions<T, unknown>): Steps<T> {
    return this.#then(tap(effect), options);
  }

  /** Rejects the records that do not fit a Standard Schema, and passes on what it makes of the others. */
  validate<Schema extends StandardSchemaV1>(
    schema: Schema,
    options?: Omit<StepOptions<T, never>, 'fallback'>,
  ): Steps<StandardSchemaV1.InferOutput<Schema>> {
    if (typeof schema?.['~standard']?.validate !== 'function') {
      throw new DefinitionError(`${this.#where}: validate() takes a Standard Schema, such as z.object({ ... }).`);
    }
    if (options && 'fallback' in options) throw new DefinitionError(`${this.#where}: validate() takes no fallback.`);
    return this.#then(validate(schema), options);
  }

  /**
   * Adds a property that is found by key.
   *
   * @example
   * steps.lookup({ key: (line) => line.country, from: regions, into: 'region', missing: 'Other' })
   */
  lookup<Key, Value, Into extends string, Missing = never>(
    what: LookupOptions<T, Key, Value, Into, Missing>,
    options?: StepOptions<T, NoInfer<Value> | undefined>,
  ): Steps<With<T, Into, Exclude<Value, undefined> | Missing>> {
    const where = `${this.#where}, lookup`;
    knownOptions(where, what, ['key', 'from', 'into', 'missing']);
    requireFunction(`${where}: key`, what.key);
    requireText(`${where}: into`, what.into);
    if (!(what.from instanceof Object) && (typeof what.from !== 'object' || what.from === null)) {
      throw new DefinitionError(`${where}: from must be a map, an object or a function.`);
    }
    return this.#then(lookup(what), options);
  }

  #then<U>(step: Step, options: object = {}): Steps<U> {
    requireFunction(`${this.#where}: the first argument of ${step.kind}()`, Reflect.get(step, 'call'));
    return new Steps(this.#where, [...this.list, { step, options }]);
  }
}
