import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { outboundQueue, queuePair } from './queues.ts';

export interface ApprovalQueuesProps {
  deployment: string;
  answerTimeoutSeconds: number;
}

/** How an outside system takes part in approvals. All the approval stages of a pipeline share these queues. */
export class ApprovalQueues extends Construct {
  /** Outbound: one message for each approval that opens. */
  readonly requests: Queue;
  /** Inbound: decisions. */
  readonly answers: Queue;
  /** Answers that could not be handled. They belong to no run, so they wait here for a person. */
  readonly deadAnswers: Queue;
  /** Outbound: what became of each answer. */
  readonly receipts: Queue;

  constructor(scope: Construct, id: string, { deployment, answerTimeoutSeconds }: ApprovalQueuesProps) {
    super(scope, id);
    this.requests = outboundQueue(this, 'Requests', `${deployment}_requests`);
    this.receipts = outboundQueue(this, 'Receipts', `${deployment}_receipts`);

    const { queue, deadLetterQueue } = queuePair(new Construct(this, 'Answers'), {
      queueName: `${deployment}_answers`,
      timeoutSeconds: answerTimeoutSeconds,
      deadLetterTimeoutSeconds: answerTimeoutSeconds,
    });
    this.answers = queue;
    this.deadAnswers = deadLetterQueue;
  }
}
