import { requireFunction, shown } from '../../graph/definition-error.ts';
import type { Port } from '../../graph/edges.ts';
import type { Draft } from '../draft.ts';
import { addRoute } from '../route/route.ts';

/** The test of whether a record's plan has one part in it. */
function needs<T>(choose: (record: T) => Iterable<string>, part: string, parts: string[]) {
  return (record: T): boolean => {
    const chosen = [...choose(record)];
    const unknown = chosen.find((name) => !parts.includes(name));
    if (unknown !== undefined) throw new Error(`The plan names ${shown(unknown)}. Its parts are ${parts.join(', ')}.`);
    return chosen.includes(part);
  };
}

/** Each part hangs on a route, and what comes out of it is merged with the records that passed it by. */
export function addPlan<T>(
  draft: Draft,
  ports: Port[],
  choose: (record: T) => Iterable<string>,
  names: string[],
  build: (part: string, port: Port) => Port[],
): Port[] {
  requireFunction('plan(): its first argument', choose);
  return names.reduce((before, name) => {
    const [part, rest] = addRoute(draft, before, { [`needs ${name}`]: needs(choose, name, names) });
    return [rest![1], ...build(name, part![1])];
  }, ports);
}
