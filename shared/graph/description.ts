import type { FunctionSettings } from './function-options.ts';

/** A pipeline as plain JSON: all that the stack, the checks of its limits and the cost estimate are made from. */
export interface Topology {
  name: string;
  /** In the order records reach them. */
  stages: StageTopology[];
  /** How long working data must outlive the start of its run, approvals and redrives included. */
  retentionDays: number;
  /** Whether an output is a folder of files. */
  writesFiles?: boolean;
}

/** An object in S3. Without a bucket it is in the pipeline's input bucket. */
export interface ObjectName {
  bucket?: string | undefined;
  key: string;
}

export interface TableKey {
  name: string;
  type: 'string' | 'number';
}

/** What the stack has to give a stage's function. */
export interface Needs {
  /** A DynamoDB table, which the stack creates unless the construct is given one under the stage's name. */
  table?: { partitionKey: TableKey; sortKey?: TableKey | undefined; actions: string[] };
  /** An SQS queue to send to, created or given in the same way. */
  queue?: true;
  /** IAM actions on the resources with these ARNs. */
  grants?: { actions: string[]; resources: string[] }[];
  /** Objects to read. */
  files?: ObjectName[];
  /** A queue whose messages become runs, in batches. */
  inbox?: { batchSize: number; waitSeconds: number };
}

/** What a gather makes of its records: it keeps them, regroups them into new ones, folds them, or makes a summary. */
export type GatherRole = 'keeps' | 'regroups' | 'folds' | 'summary';

/** Whether a record's way ends at such a gather. One that goes into a summary also waits to be released. */
export function usesUp(role: GatherRole | undefined): boolean {
  return role === 'regroups' || role === 'folds';
}

/** The things that the engine can do, each with its options. Each is also a folder of `functions/handlers`. */
export type Primitive =
  | { primitive: 'source'; prefix: string; wholeFiles?: boolean }
  | { primitive: 'steps' | 'fork' }
  | { primitive: 'gather'; role: GatherRole }
  | { primitive: 'wait'; waitSeconds: number };

export type StageTopology = Primitive & {
  name: string;
  /** One word for a person. Nothing is decided from it. */
  kind: string;
  settings: FunctionSettings;
  needs: Needs;
  /** Whether code of its own runs as a run ends, in the functions that end runs. Those then have its needs too. */
  endsRuns?: boolean;
  /** The stages that take this stage's records. */
  next: string[];
  /** The files that this stage's records go into, if there are any. */
  writes?: string[];
  /** Those of its files that are written with a schema. */
  spells?: string[];
  /** Whether a schema reads money in it. */
  readsMoney?: boolean;
  /** Every stage whose queue this one writes to, itself and `finish` included. */
  sendsTo: string[];
  /** The sources whose uploads can reach it as blobs. */
  blobsFrom?: string[];
};

/** The stage that every pipeline ends with. It joins the outputs, writes the report and watches open runs. */
export const FINISH_STAGE = 'finish';

/** Of one feed. It keeps a run's marks within one ledger item. */
export const MAX_SLICES = 4000;
