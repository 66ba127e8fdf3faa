import { DefinitionError } from '../../graph/definition-error.ts';
import { quoted } from '../quoted.ts';
import { Misfit } from './convention.ts';

/** A rule's value, alone or with the message for a record that breaks it. */
export type Rule<T> = T | { value: T; message: string };
export type Test<T> = (value: T) => Misfit | undefined;

/** What an option has to be. The command line does not type-check, and a wrong limit would reject every row. */
export type Kind = [expected: string, accepts: (value: unknown) => boolean];

export const A_NUMBER: Kind = ['a number', (value) => typeof value === 'bigint' || Number.isFinite(value)];
export const A_LIST: Kind = ['a list', Array.isArray];
export const A_FUNCTION: Kind = ['a function', (value) => typeof value === 'function'];
export const A_BOOLEAN: Kind = ['true or false', (value) => typeof value === 'boolean'];

export function checkKinds(where: string, options: object, kinds: Record<string, Kind>): void {
  for (const [name, [expected, accepts]] of Object.entries(kinds)) {
    const rule: unknown = Reflect.get(options, name);
    const value = hasMessage(rule) ? rule.value : rule;
    if (rule === undefined || accepts(value)) continue;
    throw new DefinitionError(`${where}: ${name} must be ${expected}, got ${quoted(value)}.`);
  }
}

/** Turns a rule that may be absent, and may have its own message, into a test. */
export function testOf<T, Limit>(
  rule: Rule<Limit> | undefined,
  expected: (limit: Limit) => string,
  passes: (value: T, limit: Limit) => boolean,
): Test<T> | undefined {
  if (rule === undefined) return undefined;
  const { value: limit, message } = hasMessage(rule) ? rule : { value: rule, message: expected(rule) };
  const misfit = new Misfit(message);
  return (value) => (passes(value, limit) ? undefined : misfit);
}

function hasMessage<Limit>(rule: Rule<Limit>): rule is { value: Limit; message: string } {
  return typeof rule === 'object' && rule !== null && 'message' in rule;
}

export interface RangeOptions<T> {
  /** @default no least value */
  min?: Rule<T>;
  /** @default no greatest value */
  max?: Rule<T>;
  /**
   * Like `min`, but the limit itself is rejected.
   * @default none
   */
  above?: Rule<T>;
  /**
   * Like `max`, but the limit itself is rejected.
   * @default none
   */
  below?: Rule<T>;
}

export function rangeKinds(kind: Kind): Record<keyof RangeOptions<unknown>, Kind> {
  return { min: kind, max: kind, above: kind, below: kind };
}

export function rangeTests<T extends number | bigint | string | Date>(range: RangeOptions<T>) {
  return comparedTests(range, (value: T, limit) => (value < limit ? -1 : value > limit ? 1 : 0));
}

/** @param compare gives less than zero for a value below the limit, and zero for one that equals it */
export function comparedTests<T, Limit>(
  { min, max, above, below }: RangeOptions<Limit>,
  compare: (value: T, limit: Limit) => number,
) {
  const bound = (rule: Rule<Limit> | undefined, words: string, passes: (value: T, limit: Limit) => boolean) =>
    testOf<T, Limit>(rule, (limit) => `expected ${words} ${quoted(limit)}`, passes);
  return [
    bound(min, 'at least', (value, limit) => compare(value, limit) >= 0),
    bound(max, 'at most', (value, limit) => compare(value, limit) <= 0),
    bound(above, 'more than', (value, limit) => compare(value, limit) > 0),
    bound(below, 'less than', (value, limit) => compare(value, limit) < 0),
  ];
}

export function oneOfTest<T, Choice = T>(
  rule: Rule<readonly Choice[]> | undefined,
  isAmong: (value: T, allowed: readonly Choice[]) => boolean = (value, allowed: readonly unknown[]) =>
    allowed.includes(value),
): Test<T> | undefined {
  return testOf<T, readonly Choice[]>(rule, (allowed) => `expected one of ${allowed.map(quoted).join(', ')}`, isAmong);
}
