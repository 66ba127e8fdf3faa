import { DefinitionError, requireFunction, shown } from '../definition-error.ts';
import { connect, type Draft } from '../draft.ts';
import type { Port } from '../graph.ts';

type Test = (record: never) => boolean;

/** Gives the port of each branch, `rest` included. */
export function addRoute(draft: Draft, ports: Port[], tests: Record<string, Test>): [name: string, port: Port][] {
  if ('rest' in tests) throw new DefinitionError('route(): "rest" is the branch for records that pass no test.');

  const branches = [...Object.entries(tests), ['rest', () => true] as const].map(([name, takes]) => {
    requireFunction(`route(): the test for "${name}"`, takes);
    return { name, takes, port: { label: `Branch "${name}" of a route`, consumers: [] } };
  });
  connect(draft, ports, { kind: 'route', branches });
  return branches.map(({ name, port }) => [name, port]);
}

/** The test of whether a record's plan has one part in it. */
export function planned<T>(choose: (record: T) => Iterable<string>, part: string, parts: string[]) {
  return (record: T): boolean => {
    const chosen = [...choose(record)];
    const unknown = chosen.find((name) => !parts.includes(name));
    if (unknown !== undefined) throw new Error(`The plan names ${shown(unknown)}. Its parts are ${parts.join(', ')}.`);
    return chosen.includes(part);
  };
}
