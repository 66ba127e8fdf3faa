import { DefinitionError } from '../graph/definition-error.ts';

/** Gives a resource its provider, or a parameter its value. */
export interface Provision {
  /** The resource or parameter. */
  readonly token: object;
  /** @internal */
  readonly value: unknown;
}

export type Provided = ReadonlyMap<object, unknown>;

export function provided(where: string, provisions: Provision[]): Provided {
  if (!Array.isArray(provisions) || !provisions.every((each) => each?.token instanceof Object)) {
    throw new DefinitionError(`${where}: provide takes a list such as [Database.from({ setUp }), Currency.is('EUR')].`);
  }
  return new Map(provisions.map(({ token, value }) => [token, value]));
}
