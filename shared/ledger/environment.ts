/** The variables through which the stack tells a function where things are. */
export const ENVIRONMENT = {
  /** Unique to one pipeline in one stack. It is the `Deployment` dimension of every metric. */
  deployment: 'MILLRACE_DEPLOYMENT',
  stage: 'MILLRACE_STAGE',
  ledger: 'MILLRACE_LEDGER',
  workBucket: 'MILLRACE_WORK_BUCKET',
  outputBucket: 'MILLRACE_OUTPUT_BUCKET',
  /** Ends in `-finish`. Other stages' queues differ only in that word, which keeps large pipelines within 4 KB. */
  finishQueueUrl: 'MILLRACE_FINISH_QUEUE_URL',
  finishedTopicArn: 'MILLRACE_FINISHED_TOPIC_ARN',
  stateMachineArn: 'MILLRACE_STATE_MACHINE_ARN',
  requestQueueUrl: 'MILLRACE_REQUEST_QUEUE_URL',
  receiptQueueUrl: 'MILLRACE_RECEIPT_QUEUE_URL',
  inputBucket: 'MILLRACE_INPUT_BUCKET',
  /** JSON: the name of the table, or the URL of the queue, that a destination needs, by its stage. */
  addresses: 'MILLRACE_ADDRESSES',
  /** The stage that an intake function begins runs for. */
  intakeOf: 'MILLRACE_INTAKE_OF',
  /** JSON: for each pipeline upstream of this one, its output `bucket`, the `file` to take and the `stage` to read it. */
  upstream: 'MILLRACE_UPSTREAM',
  /** The outputs, with commas between, from which a pipeline downstream reads money. */
  unitsWanted: 'MILLRACE_UNITS_WANTED',
  /** Set by the local cloud alone, so that a laptop does not wait long for a dead function's parcel. */
  leaseMs: 'MILLRACE_LEASE_MS',
} as const;
