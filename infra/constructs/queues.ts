import { Queue, QueueEncryption, type QueueProps } from 'aws-cdk-lib/aws-sqs';
import { Duration } from 'aws-cdk-lib/core';
import type { Construct } from 'constructs';
import { MAX_NAME_LENGTH } from '../../shared/graph/definition-error.ts';
import { MAX_RECEIVES } from '../../shared/ledger/deployment.ts';
import { acknowledge } from './acknowledge.ts';

const MAX_QUEUE_NAME_LENGTH = 80;
// No stage name holds an underscore, so no stage's queue can take the name of a queue with a suffix.
const DEAD_LETTER_SUFFIX = '_dead';

/** What `<deployment>-<stage>_dead`, the longest queue name, leaves for the deployment. */
export const MAX_DEPLOYMENT_LENGTH = MAX_QUEUE_NAME_LENGTH - '-'.length - MAX_NAME_LENGTH - DEAD_LETTER_SUFFIX.length;

const LONGEST_RETENTION = Duration.days(14);
// A message keeps its age when it becomes a dead letter, so its first queue must let go of it sooner.
const SOURCE_RETENTION = Duration.days(10);

export interface QueuePairProps {
  /** Without one, CloudFormation names the queues. */
  queueName?: string;
  /** The timeout of the function that reads the queue. */
  timeoutSeconds: number;
  /** The timeout of the function that reads the dead letters, or would. */
  deadLetterTimeoutSeconds: number;
}

export interface QueuePair {
  queue: Queue;
  deadLetterQueue: Queue;
}

/** Lambda's advice: long enough for a throttled invocation to be tried again before its message reappears. */
export function visibilitySeconds(timeoutSeconds: number): number {
  return 6 * timeoutSeconds;
}

/** A queue that one of our functions reads, and its dead-letter queue. */
export function queuePair(scope: Construct, props: QueuePairProps): QueuePair {
  const deadLetterQueue = secureQueue(scope, 'DeadLetters', {
    queueName: props.queueName && props.queueName + DEAD_LETTER_SUFFIX,
    retentionPeriod: LONGEST_RETENTION,
    visibilityTimeout: Duration.seconds(visibilitySeconds(props.deadLetterTimeoutSeconds)),
  });
  const queue = secureQueue(scope, 'Queue', {
    queueName: props.queueName,
    retentionPeriod: SOURCE_RETENTION,
    visibilityTimeout: Duration.seconds(visibilitySeconds(props.timeoutSeconds)),
    deadLetterQueue: { queue: deadLetterQueue, maxReceiveCount: MAX_RECEIVES },
  });
  return { queue, deadLetterQueue };
}

/** A queue that a system outside the stack may read. */
export function outboundQueue(scope: Construct, id: string, queueName?: string): Queue {
  const queue = secureQueue(scope, id, { queueName, retentionPeriod: LONGEST_RETENTION });
  acknowledge(queue, 'SQS3', 'An outside system reads this queue on its own terms, dead letters included.');
  return queue;
}

function secureQueue(scope: Construct, id: string, props: QueueProps): Queue {
  return new Queue(scope, id, { ...props, encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true });
}
