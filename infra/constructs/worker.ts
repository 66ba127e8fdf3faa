import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  EventSourceMapping,
  Function as LambdaFunction,
  RecursiveLoop,
  Runtime,
  Tracing,
  type Code,
} from 'aws-cdk-lib/aws-lambda';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Duration } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import type { FunctionSettings } from '../../shared/graph/function-options.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { acknowledge, acknowledgeTracing } from './acknowledge.ts';
import { checkEnvironment } from './limits.ts';
import { allowNetworkInterfaces, type Network } from './network.ts';

/** What the functions of a pipeline have in common. */
export interface Hosting {
  logRetention: RetentionDays;
  network: Network | undefined;
  tracing: boolean;
}

export interface WorkerProps extends Hosting {
  /** The stage's name, or the handler's for a function that belongs to no stage. */
  name: string;
  code: Code;
  settings: FunctionSettings;
  /** Where the function finds the rest of the stack. */
  variables: Record<string, string>;
}

/** One function with a role and a log group of its own. The role starts with nothing but that log group. */
export class Worker extends Construct {
  readonly name: string;
  readonly settings: FunctionSettings;
  readonly role: Role;
  readonly function: LambdaFunction;

  constructor(scope: Construct, id: string, props: WorkerProps) {
    super(scope, id);
    this.name = props.name;
    this.settings = props.settings;

    const environment = environmentOf(props);
    checkEnvironment(props.name, environment);

    const logGroup = new LogGroup(this, 'Logs', { retention: props.logRetention });
    this.role = new Role(this, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    this.allow(['logs:CreateLogStream', 'logs:PutLogEvents'], [logGroup.logGroupArn]);

    if (props.network) allowNetworkInterfaces(this.role);

    this.function = new LambdaFunction(this, 'Function', {
      ...props.network,
      code: props.code,
      handler: 'index.handler',
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      memorySize: props.settings.memoryMb,
      timeout: Duration.seconds(props.settings.timeoutSeconds),
      environment,
      role: this.role,
      logGroup,
      tracing: props.tracing ? Tracing.ACTIVE : undefined,
      // Continuations and retries pass through a stage's own queue far more than 16 times. The engine bounds them.
      recursiveLoop: RecursiveLoop.ALLOW,
    });
    if (props.tracing) acknowledgeTracing(this.role);
    acknowledge(this.function, 'L1', 'The runtime is pinned to the Node version that Millrace is tested on.');
  }

  allow(actions: string[], resources: string[]): void {
    if (resources.length > 0) this.role.addToPrincipalPolicy(new PolicyStatement({ actions, resources }));
  }

  /** Triggers the function from each queue. A trigger lives under its queue, so it comes and goes with the queue. */
  consume(queues: IQueue[], batchSize: number, { waitSeconds = 0, ownsQueues = true } = {}): void {
    this.allow(
      ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:ChangeMessageVisibility', 'sqs:GetQueueAttributes'],
      queues.map((queue) => queue.queueArn),
    );
    for (const queue of queues) {
      // The user's own queue may be another stack's, which must not come to depend on ours.
      new EventSourceMapping(ownsQueues ? queue : this, 'Trigger', {
        target: this.function,
        eventSourceArn: queue.queueArn,
        batchSize,
        maxBatchingWindow: waitSeconds > 0 ? Duration.seconds(waitSeconds) : undefined,
        reportBatchItemFailures: true,
        // Unlike reserved concurrency, a limit on the trigger spends no receives on throttled invocations.
        maxConcurrency: this.settings.concurrency,
      });
    }
  }
}

function environmentOf({ name, settings, variables }: WorkerProps): Record<string, string> {
  const nodeOptions = ['--enable-source-maps', settings.environment.NODE_OPTIONS].filter(Boolean).join(' ');
  return { ...settings.environment, ...variables, [ENVIRONMENT.stage]: name, NODE_OPTIONS: nodeOptions };
}
