import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import type { ITable, Table } from 'aws-cdk-lib/aws-dynamodb';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Bucket, IBucket } from 'aws-cdk-lib/aws-s3';
import type { Topic } from 'aws-cdk-lib/aws-sns';
import type { IQueue, Queue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Names } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import type { Topology } from '../../shared/graph/description.ts';
import { describePipeline } from '../bundling/describe-pipeline.ts';
import { Alarms } from './alarms.ts';
import type { ApprovalQueues } from './approval-queues.ts';
import { addDashboard } from './dashboard.ts';
import { Dataflow } from './dataflow.ts';
import type { Existing } from './edges.ts';
import { Upstream, type FeedOptions } from './upstream.ts';
import { withHandlerAssets, type Bundles } from './handler-assets.ts';
import { LedgerWidgets } from './ledger-widgets.ts';
import { checkResourceCount } from './limits.ts';
import { addLogQueries } from './log-queries.ts';
import type { Network } from './network.ts';
import { addOutputs } from './outputs.ts';
import { PipelineMetrics } from './pipeline-metrics.ts';
import { MAX_DEPLOYMENT_LENGTH, type QueuePair } from './queues.ts';
import { Storage } from './storage.ts';
import { Topics } from './topics.ts';

export interface MillraceProps extends Existing {
  /** The file whose default export is the pipeline. A relative path starts at the working directory. */
  entry: string;
  /**
   * An existing bucket in the stack's region, or its name, to take uploads from. It should have versioning on.
   *
   * @default - a new bucket
   */
  inputBucket?: IBucket | string;
  /**
   * Turns on X-Ray's active tracing for every function and state machine.
   *
   * @default false
   */
  tracing?: boolean;
  /**
   * How long the functions' logs are kept.
   *
   * @default RetentionDays.ONE_MONTH
   */
  logRetention?: RetentionDays;
  /**
   * The VPC that every function runs in. Its subnets must reach S3, DynamoDB, SQS, SNS and Step Functions.
   *
   * @default - no VPC
   */
  network?: Network;
  /**
   * Spares a caller that has already described `entry` from loading it again.
   *
   * @default - read from `entry`
   * @internal
   */
  topology?: Topology;
  /**
   * Spares a caller that builds many stacks from bundling for each.
   *
   * @default - bundled from `entry`
   * @internal
   */
  bundles?: Bundles;
}

/**
 * Deploys one pipeline. A stack can hold several.
 *
 * @example
 * const orders = new Millrace(stack, 'Orders', { entry: 'pipeline.ts' });
 * prices.grantReadData(orders.functionOf('price'));
 */
export class Millrace extends Construct {
  readonly topology: Topology;
  /** Unique to this pipeline in this stack. It starts every queue's name and is a dimension of every metric. */
  readonly deploymentName: string;
  readonly inputBucket: IBucket;
  readonly workBucket: Bucket;
  readonly outputBucket: Bucket;
  readonly ledger: Table;
  /** Gets one message for each run that ends. */
  readonly finishedTopic: Topic;
  readonly alarmTopic: Topic;
  readonly dashboard: Dashboard;
  /** Draws the dashboard's lists. Whoever views the dashboard needs the right to invoke it. */
  readonly widgetFunction: LambdaFunction;
  /** Present when the pipeline asks for approvals. */
  readonly approvalQueues: ApprovalQueues | undefined;
  /** Every function, by stage name or as `finish`, `dead-letter` or `answer`. Each one loads the pipeline file. */
  readonly functions: ReadonlyMap<string, LambdaFunction>;
  /** The tables that `toTable()` fills, by stage name. */
  readonly tables: ReadonlyMap<string, ITable>;
  /** The queues that `receive()` reads and `toQueue()` fills, by stage name. */
  readonly queues: ReadonlyMap<string, IQueue>;

  private readonly dataflow: Dataflow;
  private readonly upstream: Upstream;

  constructor(scope: Construct, id: string, props: MillraceProps) {
    super(scope, id);
    const { entry, topology = describePipeline(entry), logRetention = RetentionDays.ONE_MONTH, network } = props;
    const hosting = { logRetention, network, tracing: props.tracing ?? false };
    const naming = { maxLength: MAX_DEPLOYMENT_LENGTH, separator: '-', allowedSpecialCharacters: '-' };
    const deployment = Names.uniqueResourceName(this, naming);

    const storage = new Storage(this, 'Storage', {
      retentionDays: topology.retentionDays,
      existingInput: props.inputBucket,
    });
    const topics = new Topics(this, 'Topics');
    const { dataflow, lists } = withHandlerAssets(this, { entry, topology, bundles: props.bundles }, (codeOf) => {
      const flow = new Dataflow(this, 'Flow', {
        topology,
        deployment,
        storage,
        topics,
        codeOf,
        hosting,
        existing: props,
      });
      return {
        dataflow: flow,
        lists: new LedgerWidgets(this, 'Widgets', { storage, codeOf, hosting, dataflow: flow }),
      };
    });

    const metrics = new PipelineMetrics(deployment);
    const alarms = new Alarms(this, 'Alarms', { pipeline: topology.name, dataflow, metrics, topic: topics.alarms });
    const queryFolder = addLogQueries(this, deployment, dataflow.workers);
    const dashboard = addDashboard(this, { topology, dataflow, metrics, alarms: alarms.all, lists, queryFolder });
    addOutputs(this, { topology, storage, topics, dataflow, dashboard });
    checkResourceCount(this, topology);

    this.topology = topology;
    this.deploymentName = deployment;
    this.inputBucket = storage.inputBucket;
    this.workBucket = storage.workBucket;
    this.outputBucket = storage.outputBucket;
    this.ledger = storage.ledger;
    this.finishedTopic = topics.finished;
    this.alarmTopic = topics.alarms;
    this.dashboard = dashboard;
    this.widgetFunction = lists.worker.function;
    this.approvalQueues = dataflow.approvalQueues;
    this.functions = new Map(dataflow.workers.map((worker) => [worker.name, worker.function]));
    this.tables = dataflow.edges.tables;
    this.queues = dataflow.edges.queues;
    this.dataflow = dataflow;
    this.upstream = new Upstream(this, dataflow);
  }

  /**
   * Has each run of this pipeline that succeeds begin a run of the other, on one of its outputs.
   *
   * @example
   * orders.feed(billing, { output: 'priced' });
   */
  feed(other: Millrace, options: FeedOptions): void {
    other.upstream.add(this.upstream, options);
  }

  /** The function of a stage, or the one named `finish`, `dead-letter` or `answer`. */
  functionOf(name: string): LambdaFunction {
    return this.find('function', name, this.functions);
  }

  queueOf(stage: string): Queue {
    return this.queuesOf(stage).queue;
  }

  deadLetterQueueOf(stage: string): Queue {
    return this.queuesOf(stage).deadLetterQueue;
  }

  stateMachineOf(stage: string): StateMachine {
    return this.find('approval stage', stage, this.dataflow.stateMachines);
  }

  private queuesOf(stage: string): QueuePair {
    return this.find('stage', stage, this.dataflow.stageQueues);
  }

  private find<Found>(noun: string, name: string, byName: ReadonlyMap<string, Found>): Found {
    const found = byName.get(name);
    if (found) return found;
    const known = [...byName.keys()].join(', ') || 'none';
    throw new Error(`Pipeline "${this.topology.name}" has no ${noun} "${name}". It has: ${known}.`);
  }
}
