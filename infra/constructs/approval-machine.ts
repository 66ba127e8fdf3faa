import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { DefinitionBody, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Stack } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import { acknowledge, acknowledgeTracing } from './acknowledge.ts';

export interface ApprovalMachineProps {
  /** The approval stage's own queue. */
  queue: IQueue;
  waitSeconds: number;
  tracing: boolean;
}

/** About an hour of attempts. `States.TaskFailed` matches every error but `States.Timeout`. */
const RETRY_SENDING = {
  ErrorEquals: ['States.TaskFailed'],
  IntervalSeconds: 2,
  BackoffRate: 2,
  MaxDelaySeconds: 300,
  MaxAttempts: 18,
};

/**
 * The clock of one approval stage. An execution hands its task token to the stage, waits, and wakes the stage when the
 * token is answered or the time is up. It carries only the approval's ID: the ledger holds the record and the decision.
 */
export class ApprovalMachine extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, { queue, waitSeconds, tracing }: ApprovalMachineProps) {
    super(scope, id);
    const stack = Stack.of(this);

    const role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('states.amazonaws.com') });
    role.addToPrincipalPolicy(new PolicyStatement({ actions: ['sqs:SendMessage'], resources: [queue.queueArn] }));

    const definition = approvalDefinition(stack.partition, queue.queueUrl, waitSeconds);
    this.stateMachine = new StateMachine(this, 'StateMachine', {
      definitionBody: DefinitionBody.fromString(stack.toJsonString(definition)),
      role,
      tracingEnabled: tracing || undefined,
    });
    if (tracing) acknowledgeTracing(role);
    acknowledge(this.stateMachine, 'SF1', 'A Standard execution keeps its own history; logging needs a grant on "*".');
    acknowledge(this.stateMachine, 'SF2', 'An execution sends two messages and waits, which leaves nothing to trace.');
  }
}

function approvalDefinition(partition: string, queueUrl: string, waitSeconds: number) {
  const send = (api: string, message: object) => ({
    Type: 'Task',
    Resource: `arn:${partition}:states:::sqs:${api}`,
    Parameters: { QueueUrl: queueUrl, MessageBody: { version: 1, 'approvalId.$': '$.approvalId', ...message } },
    Retry: [RETRY_SENDING],
  });

  return {
    StartAt: 'Wait for a decision',
    States: {
      'Wait for a decision': {
        ...send('sendMessage.waitForTaskToken', { type: 'token', 'taskToken.$': '$$.Task.Token' }),
        TimeoutSeconds: waitSeconds,
        ResultPath: '$.answer',
        Catch: [{ ErrorEquals: ['States.Timeout'], ResultPath: '$.timeout', Next: 'Resume as expired' }],
        Next: 'Resume as decided',
      },
      'Resume as decided': { ...send('sendMessage', { type: 'resume', expired: false }), End: true },
      'Resume as expired': { ...send('sendMessage', { type: 'resume', expired: true }), End: true },
    },
  };
}
