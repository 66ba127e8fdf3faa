import { AttributeType, BillingMode, Table, type ITable } from 'aws-cdk-lib/aws-dynamodb';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { RemovalPolicy, Stack } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import type { Needs, StageTopology, TableKey, Topology } from '../../shared/graph/description.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
import { grantFile, grantSend } from './grants.ts';
import { outboundQueue, queuePair, type QueuePair } from './queues.ts';
import type { Storage } from './storage.ts';
import type { Worker } from './worker.ts';

export interface Existing {
  /**
   * Tables for `toTable()` to fill, by stage name.
   *
   * @default - a new table for each, which outlives the stack
   */
  tables?: Record<string, ITable>;
  /**
   * Standard queues for `receive()` to read and `toQueue()` to fill, by stage name. One that is read needs a
   * visibility timeout of at least two minutes.
   *
   * @default - a new queue for each
   */
  queues?: Record<string, IQueue>;
}

const ATTRIBUTE_TYPES = { string: AttributeType.STRING, number: AttributeType.NUMBER };

/** The tables, queues and files by which a pipeline meets other systems. */
export class Edges {
  readonly tables: Map<string, ITable>;
  readonly queues: Map<string, IQueue>;
  /** The inbound queues that are ours. */
  readonly inboundPairs = new Map<string, QueuePair>();
  private readonly scopeOf: (stage: string) => Construct;

  constructor(topology: Topology, existing: Existing, scopeOf: (stage: string) => Construct) {
    checkExisting(topology, existing);
    this.tables = new Map(Object.entries(existing.tables ?? {}));
    this.queues = new Map(Object.entries(existing.queues ?? {}));
    this.scopeOf = scopeOf;
  }

  inbound(stage: string, timeoutSeconds: number): IQueue {
    if (!this.queues.has(stage)) {
      const scope = new Construct(this.scopeOf(stage), 'Inbound');
      const pair = queuePair(scope, { timeoutSeconds, deadLetterTimeoutSeconds: timeoutSeconds });
      this.inboundPairs.set(stage, pair);
      this.queues.set(stage, pair.queue);
    }
    return this.queues.get(stage)!;
  }

  /** Gives a function what these stages need. */
  connect(worker: Worker, stages: StageTopology[], { inputBucket }: Storage): void {
    for (const [index, { bucket, key }] of stages.flatMap(({ needs }) => needs.files ?? []).entries()) {
      if (bucket === undefined) worker.function.addEnvironment(ENVIRONMENT.inputBucket, inputBucket.bucketName);
      grantFile(
        worker,
        bucket === undefined ? inputBucket : Bucket.fromBucketName(worker, `File${index}`, bucket),
        key,
      );
    }
    for (const { actions, resources } of stages.flatMap(({ needs }) => needs.grants ?? []))
      worker.allow(actions, resources);

    const addresses = stages.flatMap(({ name, needs: { table, queue } }) => {
      if (table) return [[name, this.fillTable(worker, name, table)]];
      return queue ? [[name, this.fillQueue(worker, name)]] : [];
    });
    if (addresses.length === 0) return;
    worker.function.addEnvironment(ENVIRONMENT.addresses, Stack.of(worker).toJsonString(Object.fromEntries(addresses)));
  }

  private fillTable(
    worker: Worker,
    stage: string,
    { partitionKey, sortKey, actions }: NonNullable<Needs['table']>,
  ): string {
    const attribute = ({ name, type }: TableKey) => ({ name, type: ATTRIBUTE_TYPES[type] });
    const table =
      this.tables.get(stage) ??
      new Table(this.scopeOf(stage), 'Table', {
        partitionKey: attribute(partitionKey),
        sortKey: sortKey && attribute(sortKey),
        billingMode: BillingMode.PAY_PER_REQUEST,
        pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
        removalPolicy: RemovalPolicy.RETAIN,
      });
    this.tables.set(stage, table);
    worker.allow(actions, [table.tableArn]);
    table.encryptionKey?.grantDecrypt(worker.role);
    return table.tableName;
  }

  private fillQueue(worker: Worker, stage: string): string {
    const queue = this.queues.get(stage) ?? outboundQueue(this.scopeOf(stage), 'Outbound');
    this.queues.set(stage, queue);
    grantSend(worker, [queue]);
    queue.encryptionMasterKey?.grant(worker.role, 'kms:Decrypt', 'kms:GenerateDataKey');
    return queue.queueUrl;
  }
}

function checkExisting({ name, stages }: Topology, { tables = {}, queues = {} }: Existing): void {
  const needing = (need: keyof Needs) => stages.filter(({ needs }) => needs[need]);
  const receiving = needing('inbox');
  const refuse = (problem: string) => new InvalidPipeline(`Pipeline "${name}": ${problem}`);

  const takers = { tables: needing('table'), queues: [...needing('queue'), ...receiving] };
  for (const [option, given] of [
    ['tables', tables],
    ['queues', queues],
  ] as const) {
    const known = takers[option].map((stage) => stage.name);
    const stray = Object.keys(given).find((stage) => !known.includes(stage));
    if (stray) throw refuse(`${option} names "${stray}". The stages that take one are: ${known.join(', ') || 'none'}.`);
  }

  const given = new Map(Object.entries(queues));
  for (const [stage, queue] of given) {
    if (queue.fifo) throw refuse(`the queue of "${stage}" is FIFO. Use a standard queue, or an ordered sink.`);
  }
  for (const source of receiving.filter((each) => given.has(each.name))) {
    const reached = new Set(source.next);
    for (const stage of stages) if (reached.has(stage.name)) stage.next.forEach((next) => reached.add(next));
    const sink = [...reached].find((each) => given.get(each)?.queueArn === given.get(source.name)!.queueArn);
    if (sink) throw refuse(`"${sink}" fills the queue that "${source.name}" reads, which makes a cycle.`);
  }
}

/** The functions that end runs call the code of several stages, and so have the variables of them all. */
export function sharedEnvironment(stages: StageTopology[]): Record<string, string> {
  const all = Object.assign({}, ...stages.map(({ settings }) => settings.environment));
  for (const { name, settings } of stages) {
    const [variable] = Object.entries(settings.environment).find(([key, value]) => all[key] !== value) ?? [];
    if (variable === undefined) continue;
    const other = stages.findLast((each) => variable in each.settings.environment)!.name;
    const problem = `Stages "${name}" and "${other}" commit in one function, and give ${variable} different values.`;
    throw new InvalidPipeline(`${problem} Rename the variable in one of them.`);
  }
  return all;
}
