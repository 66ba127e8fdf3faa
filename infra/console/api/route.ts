import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { Guard } from '../guard.ts';
import type { Monitor } from '../live/monitor.ts';
import { Refusal } from '../refusal.ts';

export interface Call {
  /** What stood in the place of each `*` of the route. */
  parts: string[];
  query: URLSearchParams;
  request: IncomingMessage;
  monitor: Monitor;
  guard: Guard;
}

/** An answer that the browser saves instead of showing. */
export class Download {
  readonly name: string;
  readonly body: Readable;

  constructor(name: string, body: Readable) {
    this.name = name;
    this.body = body;
  }
}

/** By method and path, such as `GET runs/*`. What a handler gives is sent as JSON, unless it is a download. */
export type Routes = Record<string, (call: Call) => unknown>;

export function findRoute(routes: Routes, method: string, path: string) {
  const given = path.split('/').map(decode);
  for (const [route, handle] of Object.entries(routes)) {
    const [wanted, pattern = ''] = route.split(' ');
    const words = pattern.split('/');
    const fits = words.length === given.length && words.every((word, index) => word === '*' || word === given[index]);
    if (fits && wanted === method) return { handle, parts: given.filter((_, index) => words[index] === '*') };
  }
  throw new Refusal(404, 'The console has no such address.');
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Refusal(400, 'The address is not well formed.');
  }
}
