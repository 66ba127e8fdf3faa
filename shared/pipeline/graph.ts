import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ReadOptions } from '../formats/read-options.ts';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { Speller } from '../formats/schema/spell-record.ts';
import type { Decision } from '../runs/decision.ts';
import type { RecordForm } from '../runs/entry.ts';
import type { Gathering } from '../steps/gathering.ts';
import type { Reducer } from '../steps/reducer.ts';
import type { PlannedStep } from '../steps/policy.ts';
import type { Use } from '../steps/supplies.ts';
import type { FunctionSettings, Intake } from './topology.ts';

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

interface StageBase {
  name: string;
  settings: FunctionSettings;
  port: Port;
  /** The money that its own schema reads. That of its steps is with them. */
  money?: MoneyColumn[];
}

export interface ReadStage extends StageBase {
  kind: 'read';
  prefix: string;
  schema: StandardSchemaV1 | undefined;
  options: ReadOptions;
  /** Each upload is one record, and is not parsed. */
  wholeFiles?: boolean;
  /** Present when it also takes records from a queue. */
  intake?: Intake;
}

export interface StepsStage extends StageBase {
  kind: 'stage';
  steps: PlannedStep[];
  inFlight: number;
  uses: Use[];
  /** Present when only so many of a run's parcels may wait for it. */
  bound?: Bound | undefined;
  /** The parallel stage that it answers to. */
  branchOf?: string;
}

export interface Bound {
  capacity: number;
  whenFull: 'block' | 'drop-newest' | 'drop-oldest';
}

export interface ParallelStage extends StageBase {
  kind: 'parallel';
  /** Each branch's stage, by the property that takes its answer. */
  branches: Record<string, string>;
}

export interface ApprovalStage extends StageBase {
  kind: 'approval';
  waitSeconds: number;
  onExpiry: 'reject' | 'approve' | 'fail';
  show: ((record: never) => unknown) | undefined;
  /** Present when an approval has to come with a reply. */
  reply?: StandardSchemaV1;
  /** Gives the record's next value or a verdict, or throws to fail it. */
  settle(record: unknown, decision: Decision): unknown;
}

export interface ReduceStage extends StageBase {
  kind: 'reduce';
  reducer: Reducer;
  /** It makes what the approver of a whole run sees. So it leaves no record out, and makes nothing of none. */
  summary?: true;
}

export interface GatherStage extends StageBase {
  kind: 'gather';
  gathering: Gathering;
  uses: Use[];
}

export type Stage = ReadStage | StepsStage | ParallelStage | ApprovalStage | ReduceStage | GatherStage;

/** Whether it takes a run's records as a whole, and starts root parcels of its own. */
export function isGather({ kind }: Pick<Stage, 'kind'>): boolean {
  return kind === 'reduce' || kind === 'gather';
}

export interface Output {
  name: string;
  /** Of `files`, each record is a file in a folder of the output's name, and the output's own file lists them. */
  format: 'jsonl' | 'csv' | 'files';
  columns: readonly string[] | undefined;
  /** Present when a CSV is written with no guard against formulas. */
  unguarded?: true;
}

/** An output with what only the definition knows. A run stores the rest. */
export interface DeclaredOutput extends Output {
  /** Present when it has a schema. */
  written?: { spell: Speller; money: MoneyColumn[] };
}

/** Stages stand in the order they were declared, which is also an order that records can pass them in. */
export interface Graph {
  stages: Stage[];
  outputs: DeclaredOutput[];
}

export function formAt(stage: string, { stages }: Graph): RecordForm {
  return stages.some(({ kind, name }) => kind === 'read' && name === stage) ? 'written' : 'read';
}

export function fileOf(output: Output): string {
  return `${output.name}.${output.format === 'csv' ? 'csv' : 'jsonl'}`;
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
  const ends = endsOf(stage.port.consumers).filter((end) => end.kind === 'stage' || end.kind === 'gather');
  const branches = stage.kind === 'parallel' ? Object.values(stage.branches) : [];
  return [...new Set([...branches, ...ends.map((end) => end.name)])];
}

/** Every stage that the records of this one, or anything made of them, can get to. */
export function stagesAfter(stage: Stage, { stages }: Graph): Stage[] {
  const reached = new Set(nextStages(stage));
  for (const later of stages) if (reached.has(later.name)) for (const name of nextStages(later)) reached.add(name);
  return stages.filter(({ name }) => reached.has(name));
}

/** What a gather makes of its records: it keeps them, regroups them into new ones, folds them, or makes a summary. */
export type GatherRole = 'keeps' | 'regroups' | 'folds' | 'summary';

export function gatherRole(stage: Stage): GatherRole | undefined {
  if (stage.kind === 'reduce') return stage.summary ? 'summary' : 'folds';
  if (stage.kind !== 'gather') return undefined;
  return ['release', 'order'].includes(stage.gathering.how) ? 'keeps' : 'regroups';
}

/** Whether a record's way ends at such a gather. One that goes into a summary also waits to be released. */
export function usesUp(role: GatherRole | undefined): boolean {
  return role === 'regroups' || role === 'folds';
}

/** Whether what it passes on is other than what it took. If so, it counts the records that it took. */
export function makesNewRecords(stage: Stage): boolean {
  return isGather(stage) && gatherRole(stage) !== 'keeps';
}
