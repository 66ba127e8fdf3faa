import type { ObjectName, Outlet } from '../steps/step-services.ts';

/** A pipeline's shape and settings as plain JSON: all that the stack is built from. */
export interface Topology {
  name: string;
  /** In the order records reach them. */
  stages: StageTopology[];
  /** How long working data must outlive the start of its run, approvals and redrives included. */
  retentionDays: number;
  /** Whether an output is a folder of files. */
  writesFiles?: boolean;
}

export interface FunctionSettings {
  /** The most instances that run at once; unlimited when absent. */
  concurrency?: number | undefined;
  memoryMb: number;
  timeoutSeconds: number;
  environment: Record<string, string>;
}

/** How the messages of a queue become runs. */
export interface Intake {
  batchSize: number;
  waitSeconds: number;
}

export type StageRole =
  | { kind: 'read'; prefix: string; wholeFiles?: boolean | undefined; intake?: Intake | undefined }
  | { kind: 'stage'; outlet?: Outlet | undefined; reads?: ObjectName[] }
  | { kind: 'approval'; waitSeconds: number }
  | { kind: 'parallel' | 'reduce' | 'gather' };

/** `kind` is also the folder of the stage's handler under `functions/`. */
export type StageTopology = StageRole & {
  name: string;
  settings: FunctionSettings;
  /** The stages that take this stage's records. */
  next: string[];
  /** The files that this stage's records go into, if there are any. */
  writes?: string[];
  /** Every stage whose queue this one writes to, itself and `finish` included. */
  sendsTo: string[];
  /** Whether a schema reads money in it. */
  readsMoney?: boolean;
  /** Those of its files that are written with a schema. */
  spells?: string[];
  /** The read stages whose uploads can reach it as blobs. */
  blobsFrom?: string[];
};

/** The stage that every pipeline ends with. It joins the outputs, writes the report and watches open runs. */
export const FINISH_STAGE = 'finish';

/** Short enough for a queue name to hold the stack's name, the stage's and a suffix. */
export const MAX_NAME_LENGTH = 32;
