import type { Primitive } from './description.ts';

/**
 * A place where records come out. Routes, writes and discards hang on ports and run inside the stage that produced
 * the record, so only a stage costs a queue. A merge is no node at all: its consumer hangs on several ports.
 */
export interface Port {
  /** For messages, such as `Stage "price"`. */
  label: string;
  consumers: Consumer[];
}

export type Consumer =
  | { kind: 'stage'; name: string }
  | { kind: 'gather'; name: string }
  | { kind: 'write'; name: string }
  | { kind: 'route'; branches: Branch[] }
  | { kind: 'discard'; reason: string }
  /** After a sink: the record has arrived. */
  | { kind: 'end' };

export interface Branch {
  name: string;
  takes: (record: never) => boolean;
  port: Port;
}

/** A stage, as far as its connections go. */
export interface Vertex {
  name: string;
  primitive: Primitive['primitive'];
  port: Port;
  /** Of a fork: each branch's stage, by the property that takes its result. */
  branches?: Record<string, string>;
}

/** The consumers behind a port, routes seen through. */
export function endsOf(consumers: Consumer[]): Exclude<Consumer, { kind: 'route' }>[] {
  return consumers.flatMap((consumer) =>
    consumer.kind === 'route' ? consumer.branches.flatMap(({ port }) => endsOf(port.consumers)) : [consumer],
  );
}

/** A port and the branches of every route behind it. */
export function portsOf(port: Port): Port[] {
  const branches = port.consumers.flatMap((consumer) => (consumer.kind === 'route' ? consumer.branches : []));
  return [port, ...branches.flatMap((branch) => portsOf(branch.port))];
}

export function nextStages({ port, branches = {} }: Vertex): string[] {
  const ends = endsOf(port.consumers).filter((end) => end.kind === 'stage' || end.kind === 'gather');
  return [...new Set([...Object.values(branches), ...ends.map((end) => end.name)])];
}

/** Every stage that the records of this one, or anything made of them, can get to. */
export function stagesAfter<Stage extends Vertex>(stage: Vertex, { stages }: { stages: Stage[] }): Stage[] {
  const reached = new Set(nextStages(stage));
  for (const later of stages) if (reached.has(later.name)) for (const name of nextStages(later)) reached.add(name);
  return stages.filter(({ name }) => reached.has(name));
}

/** The names of the outputs that these stages write to. */
export function outputsOf(stages: Vertex[]): string[] {
  const ends = stages.flatMap(({ port }) => endsOf(port.consumers));
  return [...new Set(ends.flatMap((end) => (end.kind === 'write' ? [end.name] : [])))];
}
