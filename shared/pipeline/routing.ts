import type { Consumer, Port } from '../graph/edges.ts';
import { copyOf } from '../records/copies.ts';
import { extendPath } from '../records/entry.ts';
import { isPromise, messageOf } from '../records/errors.ts';
import { textOf } from '../stages/output.ts';
import type { Pipeline } from './pipeline.ts';

export interface Target {
  consumer: Exclude<Consumer, { kind: 'route' }>;
  path: string;
  /** The record, or the copy that a route on its way has had. */
  value: unknown;
  /** For an output: the record as it is written. */
  text: string;
}

/** Follows a record from a port through routes and fan-outs. Throws when a route's test or an output cannot take it. */
export function targetFinder({ reach, outputs }: Pipeline) {
  const outputNamed = new Map(outputs.map((output) => [output.name, output]));

  function written(name: string, value: unknown): string {
    try {
      return textOf(outputNamed.get(name)!, value);
    } catch (error) {
      throw new Error(`Output "${name}": ${messageOf(error)}`, { cause: error });
    }
  }

  function follow(port: Port, value: unknown, path: string, found: Target[]): Target[] {
    const numbered = reach.rejoins(port);
    let index = 0;
    for (const consumer of port.consumers) {
      const own = numbered ? extendPath(path, index++) : path;
      if (consumer.kind === 'route') {
        // A test can change the record, as sort() does, and the stream's other consumers must not see that.
        const tested = port.consumers.length > 1 ? copyOf(value) : value;
        follow(branchOf(consumer, tested), tested, own, found);
      } else {
        found.push({
          consumer,
          path: own,
          value,
          text: consumer.kind === 'write' ? written(consumer.name, value) : '',
        });
      }
    }
    return found;
  }

  return (port: Port, value: unknown, path: string) => follow(port, value, path, []);
}

function branchOf({ branches }: Extract<Consumer, { kind: 'route' }>, value: unknown): Port {
  for (const { takes, port } of branches) {
    try {
      const taken: unknown = takes(value as never);
      if (isPromise(taken)) throw new TypeError('its test cannot be async. Do that work in a stage before it.');
      if (taken) return port;
    } catch (error) {
      throw new Error(`${port.label}: ${messageOf(error)}`, { cause: error });
    }
  }
  throw new Error('A route has no branch "rest".');
}
