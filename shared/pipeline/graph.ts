import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ReadOptions } from '../formats/reading.ts';
import type { Reducer } from '../steps/reducer.ts';
import type { PlannedStep } from '../steps/policy.ts';
import type { FunctionSettings } from './topology.ts';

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
  | { kind: 'reduce'; name: string }
  | { kind: 'write'; name: string }
  | { kind: 'route'; branches: Branch[] }
  | { kind: 'discard'; reason: string }
  /** After a sink: the record has arrived. */
  | { kind: 'end' };

export interface Branch {
  takes: (record: never) => boolean;
  port: Port;
}

interface StageBase {
  name: string;
  settings: FunctionSettings;
  port: Port;
}

export interface ReadStage extends StageBase {
  kind: 'read';
  prefix: string;
  schema: StandardSchemaV1 | undefined;
  options: ReadOptions;
}

export interface StepsStage extends StageBase {
  kind: 'stage';
  steps: PlannedStep[];
  inFlight: number;
}

export interface ApprovalStage extends StageBase {
  kind: 'approval';
  waitSeconds: number;
  onExpiry: 'reject' | 'approve' | 'fail';
  show: ((record: never) => unknown) | undefined;
}

export interface ReduceStage extends StageBase {
  kind: 'reduce';
  reducer: Reducer;
}

export type Stage = ReadStage | StepsStage | ApprovalStage | ReduceStage;

export interface Output {
  name: string;
  format: 'jsonl' | 'csv';
  columns: readonly string[] | undefined;
}

/** Stages stand in the order they were declared, which is also an order that records can pass them in. */
export interface Graph {
  stages: Stage[];
  outputs: Output[];
}

export function fileOf(output: Output): string {
  return `${output.name}.${output.format}`;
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

export function nextStages(stage: Stage): string[] {
  const ends = endsOf(stage.port.consumers).filter((end) => end.kind === 'stage' || end.kind === 'reduce');
  return [...new Set(ends.map((end) => end.name))];
}
