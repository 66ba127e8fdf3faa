/** Where a deployed pipeline keeps things. The stack publishes it as one JSON output, which the client reads. */
export interface Deployment {
  version: 1;
  pipeline: string;
  inputBucket: string;
  outputBucket: string;
  workBucket: string;
  ledger: string;
  finishQueueUrl: string;
  finishedTopicArn: string;
  /** The key prefix that each read stage takes uploads from. */
  prefixes: Record<string, string>;
  /** Present when the pipeline asks for approvals. */
  approvalQueues?: { requests: string; answers: string; receipts: string };
  /** The name of the table that each `toTable()` fills. */
  tables?: Record<string, string>;
  /** The URL of the queue that each `receive()` reads and each `toQueue()` fills. */
  queues?: Record<string, string>;
  /** The stages, in the order records reach them. */
  graph: GraphEntry[];
}

/** A stage, in few bytes. `next` holds places in the graph. A graph that is too large leaves out the last parts. */
export type GraphEntry = [name: string, kind: string, next?: number[], files?: string[]];

/** Marks the stack outputs that hold a {@link Deployment}. */
export const DEPLOYMENT_OUTPUT_DESCRIPTION = 'Millrace deployment';

/** How often SQS delivers a message before it becomes a dead letter. With backoff, this outlasts any invocation. */
export const MAX_RECEIVES = 12;

/** What the dashboard hands to the widget's function. */
export interface WidgetParams {
  view: 'runs' | 'approvals';
  /** The ARN of each approval stage's state machine, for links to executions. */
  stateMachines: Record<string, string>;
}
