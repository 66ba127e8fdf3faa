import { DefinitionError, requireFunction } from '../../graph/definition-error.ts';
import type { Port } from '../../graph/edges.ts';
import { connect, type Draft } from '../draft.ts';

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
