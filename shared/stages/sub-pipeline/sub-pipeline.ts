import { DefinitionError, knownOptions, requireFunction, requireText } from '../../graph/definition-error.ts';
import type { Provided, Provision } from '../../steps/provision.ts';

/** A value that sub-pipelines inherit from whatever encloses them. */
export class Parameter<out T> {
  readonly name: string;
  /** @internal */
  readonly usual: { value: T } | undefined;

  /** @internal */
  constructor(name: string, usual: { value: T } | undefined) {
    this.name = name;
    this.usual = usual;
  }

  /** For a pipeline's `provide`. */
  is(value: T): Provision {
    return { token: this, value };
  }
}

/**
 * Declares an inherited parameter. Without a usual value, something around each use has to give one.
 *
 * @example
 * const Currency = parameter('currency', 'GBP');
 */
export function parameter<T>(name: string, ...usual: [value: T] | []): Parameter<T> {
  requireText('The name of a parameter', name);
  return new Parameter(name, usual.length === 0 ? undefined : { value: usual[0] });
}

export type ValuesOf<Declared> = {
  [Name in keyof Declared]: Declared[Name] extends Parameter<infer T> ? T : Declared[Name];
};

/** A part of a pipeline that can be used many times, with `stream.through()`. */
export interface SubPipeline<In, Out, Values> {
  /** @internal */
  readonly declared: object;
  readonly build: (input: In, values: Values) => Out;
}

/**
 * Defines a reusable part. Among its parameters, a `parameter()` is inherited, and any other value is a default of
 * its own.
 *
 * @example
 * const charged = subPipeline({ currency: Currency, least: 0 }, (orders: Stream<Order>, { currency, least }) =>
 *   orders.stage('convert', (steps) => steps.map(convertTo(currency)).filter(({ total }) => total > least, 'small')),
 * );
 */
export function subPipeline<In, Out, Declared extends object>(
  declared: Declared,
  build: (input: In, values: ValuesOf<Declared>) => Out,
): SubPipeline<In, Out, ValuesOf<Declared>> {
  requireFunction('subPipeline(): its definition', build);
  return { declared, build };
}

/** The values for one use of a sub-pipeline, and what the sub-pipelines inside it inherit. */
export function settleParameters(where: string, declared: object, given: object, around: Provided) {
  knownOptions(where, given, Object.keys(declared));
  const provided = new Map(around);

  const values = Object.entries(declared).map(([name, usual]: [string, unknown]) => {
    const own: unknown = Reflect.get(given, name);
    if (!(usual instanceof Parameter)) return [name, own === undefined ? usual : own];
    if (own !== undefined) provided.set(usual, own);
    if (provided.has(usual)) return [name, provided.get(usual)];
    if (usual.usual) return [name, usual.usual.value];
    throw new DefinitionError(`${where}: nothing gives the parameter "${usual.name}". Pass it, or add it to provide.`);
  });
  return { values: Object.fromEntries(values), provided };
}
