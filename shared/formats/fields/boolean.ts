import { Misfit } from './convention.ts';
import { defineField, type Field, type FieldOptions, type OrBlank } from './field.ts';

const EXPECTED = new Misfit('expected true or false, yes or no, or 1 or 0');

const SPELLINGS = new Map([
  ...'true t yes y on 1 1.0 wahr vrai verdadero ja oui sí si'.split(' ').map((word) => [word, true] as const),
  ...'false f no n off 0 0.0 falsch faux falso nein non'.split(' ').map((word) => [word, false] as const),
]);

/** True or false, as `yes`, `N`, `1`, `FALSE` and the like. */
export function boolean<Optional extends boolean = false>(
  options: FieldOptions<boolean, Optional> = {},
): Field<OrBlank<boolean, Optional>> {
  return defineField('boolean', options, { kind: 'boolean', expected: EXPECTED, options: {}, read, tests: () => [] });
}

function read(value: unknown): boolean | Misfit {
  if (typeof value === 'boolean') return value;
  if (typeof value !== 'string' && typeof value !== 'number') return EXPECTED;
  return SPELLINGS.get(String(value).trim().toLowerCase()) ?? EXPECTED;
}
