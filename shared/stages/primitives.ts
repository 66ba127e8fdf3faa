import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { CallContext } from '../destinations/destination.ts';
import type { ReadOptions } from '../formats/read-options.ts';
import type { MoneyColumn } from '../formats/schema/money-columns.ts';
import type { GatherRole, Needs } from '../graph/description.ts';
import type { Port } from '../graph/edges.ts';
import type { FunctionSettings } from '../graph/function-options.ts';
import type { BlobRef } from '../records/blob-ref.ts';
import type { Doubt } from '../records/doubts.ts';
import type { Entry } from '../records/entry.ts';
import type { NamedStep } from '../steps/policy.ts';
import type { Use } from '../steps/running/resource-pool.ts';
import type { Gather } from './gather.ts';
import type { DeclaredOutput } from './output.ts';

/** What every stage says of itself. The words of the vocabulary make these, and nothing else knows which word did. */
export interface StageBase {
  name: string;
  /** One word for a person. It is part of the shape, so a stage's never changes. */
  kind: string;
  /** What it does, for a person. */
  does: string;
  settings: FunctionSettings;
  needs: Needs;
  port: Port;
  /** What each of its parcels goes through. */
  steps: NamedStep[];
  inFlight: number;
  uses: Use[];
  /** Finds the records of a parcel that later ones replace. They pass without its steps, and with this doubt. */
  replaced?: { among(entries: Entry[]): Set<Entry>; doubt?: Doubt | undefined };
  /** The money that its own schema reads. That of its steps is with them. */
  money?: MoneyColumn[];
  /** What takes the place of its own code in a test in memory, where no stack gives it what it needs. */
  inMemory?: Pick<GatherStage, 'steps' | 'transaction'> | undefined;
  /** Its word's own checks, once the whole graph is known. Each gives sentences. */
  errors?: (graph: Graph) => string[];
  warnings?: (graph: Graph) => string[];
}

/** Cuts an upload into root parcels: by parsing it, or by asking for its records. */
export type SourceStage = StageBase & { primitive: 'source'; prefix: string } & (
    | { file: { schema: StandardSchemaV1 | undefined; options: ReadOptions; manyWriters: boolean } }
    | { file?: undefined; recordsOf(key: string, blob: BlobRef): readonly unknown[] }
  );

export type FileSource = Extract<SourceStage, { file: object }>;

/** Takes one parcel through steps. */
export interface StepsStage extends StageBase {
  primitive: 'steps';
  /** Present when only so many of a run's parcels may wait for it. */
  bound?: Bound | undefined;
  /** The fork that it reports to. */
  branchOf?: string;
}

export interface Bound {
  capacity: number;
  whenFull: 'block' | 'drop-newest' | 'drop-oldest';
}

/** What one branch of a fork made of a record. */
export type BranchResult =
  { kind: 'passed'; value: unknown } | { kind: 'filtered' | 'rejected' | 'failed'; reason: string };

/** Hands each parcel to all of its branches, and gets it back when they are done. */
export interface ForkStage extends StageBase {
  primitive: 'fork';
  branches: Record<string, string>;
  /** Gives the record's next value or a verdict, or throws to fail it. */
  join(record: unknown, results: [branch: string, result: BranchResult][]): unknown;
}

export interface Decision {
  outcome: 'approved' | 'rejected' | 'expired' | 'withdrawn';
  by: string | null;
  comment: string | null;
  at: string;
  /** As JSON. Present when the approval asked for one. */
  reply?: string | undefined;
}

/** Holds each record for an answer. */
export interface WaitStage extends StageBase {
  primitive: 'wait';
  waitSeconds: number;
  onExpiry: 'reject' | 'approve' | 'fail';
  show: ((record: never) => unknown) | undefined;
  /** Present when an approval has to come with a reply. */
  reply?: StandardSchemaV1;
  /** Gives the record's next value or a verdict, or throws to fail it. */
  settle(record: unknown, decision: Decision): unknown;
}

/** Reads what was left for it, and cuts that into root parcels of its own. */
export interface GatherStage extends StageBase {
  primitive: 'gather';
  gather: Gather;
  /** Present when each revision is prepared before the first slice, and committed or aborted as it ends. */
  transaction?: (call: 'prepare' | 'commit' | 'abort', context: CallContext & { records: number }) => Promise<unknown>;
}

export type Stage = SourceStage | StepsStage | ForkStage | WaitStage | GatherStage;

/** Stages stand in the order they were declared, which is also an order that records can pass them in. */
export interface Graph {
  stages: Stage[];
  outputs: DeclaredOutput[];
}

export function roleOf(stage: Stage): GatherRole | undefined {
  return stage.primitive === 'gather' ? stage.gather.role : undefined;
}
