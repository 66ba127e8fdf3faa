import type { Queue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { CfnResource } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import { FINISH_STAGE, type Needs, type StageTopology, type Topology } from '../../shared/graph/description.ts';
import type { FunctionSettings } from '../../shared/graph/function-options.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import type { HandlerKind } from '../bundling/bundle-handlers.ts';
import { ApprovalMachine } from './approval-machine.ts';
import { ApprovalQueues } from './approval-queues.ts';
import { Edges, sharedEnvironment, type Existing } from './edges.ts';
import type { CodeOf } from './handler-assets.ts';
import { queuePair, type QueuePair } from './queues.ts';
import type { Storage } from './storage.ts';
import type { Topics } from './topics.ts';
import { notifyOfUploads } from './upload-notifications.ts';
import { Worker, type Hosting } from './worker.ts';

import * as grants from './grants.ts';

export interface DataflowProps {
  topology: Topology;
  deployment: string;
  storage: Storage;
  topics: Topics;
  codeOf: CodeOf;
  hosting: Hosting;
  existing: Existing;
}

const FINISH: FunctionSettings = { memoryMb: 1024, timeoutSeconds: 900, environment: {} };
const DEAD_LETTER: FunctionSettings = { memoryMb: 1024, timeoutSeconds: 300, environment: {} };
const ANSWER: FunctionSettings = { memoryMb: 512, timeoutSeconds: 30, environment: {} };
const INTAKE: FunctionSettings = { memoryMb: 1024, timeoutSeconds: 120, environment: {} };

/** No stage's name holds an underscore. */
const INTAKE_SUFFIX = '_intake';

/** A message is a parcel of thousands of records, and it gets the whole timeout to itself. */
const PARCELS_PER_INVOCATION = 1;
const ANSWERS_PER_INVOCATION = 10;

/** A pipeline's queues, functions and state machines, and who may use which. */
export class Dataflow extends Construct {
  /** By stage name, `finish` included. */
  readonly stageQueues = new Map<string, QueuePair>();
  /** By the name of the approval stage. */
  readonly stateMachines = new Map<string, StateMachine>();
  readonly workers: Worker[] = [];
  /** Present when the pipeline asks for approvals. */
  readonly approvalQueues: ApprovalQueues | undefined;
  readonly edges: Edges;

  private readonly props: DataflowProps;

  constructor(scope: Construct, id: string, props: DataflowProps) {
    super(scope, id);
    this.props = props;
    const { stages } = props.topology;
    this.edges = new Edges(props.topology, props.existing, (name) => this.scopeOf(name));

    // Queues and state machines come first, because any function may be granted any of them.
    for (const { name, settings } of [...stages, { name: FINISH_STAGE, settings: FINISH }])
      this.addQueues(name, settings);
    for (const stage of stages) if (stage.primitive === 'wait') this.addStateMachine(stage.name, stage.waitSeconds);
    if (this.stateMachines.size > 0) this.approvalQueues = this.addApprovals();

    for (const stage of stages) this.addStageWorker(stage);
    this.addRunEnder('finish', FINISH, [this.queueOf(FINISH_STAGE)]);
    const deadLetterQueues = [...this.stageQueues.values()].map((pair) => pair.deadLetterQueue);
    this.addRunEnder('dead-letter', DEAD_LETTER, deadLetterQueues);

    const readers = stages.filter((stage) => stage.primitive === 'source');
    const routes = readers.map(({ name, prefix }) => ({ prefix, queue: this.queueOf(name) }));
    notifyOfUploads(props.storage, routes);
    this.updateLast([
      ['dead-letter'],
      readers.map(({ name }) => name),
      readers.map(({ name }) => name + INTAKE_SUFFIX),
    ]);
  }

  /** Functions are updated one by one. Those that begin runs go last, so that all can read a run in a new format. */
  private updateLast(ranks: string[][]): void {
    const rankOf = ({ name }: Worker) => ranks.findIndex((names) => names.includes(name));
    const resourceOf = (worker: Worker) => worker.function.node.defaultChild as CfnResource;
    for (const worker of this.workers) {
      const earlier = this.workers.filter((other) => rankOf(other) < rankOf(worker));
      for (const other of earlier) resourceOf(worker).addResourceDependency(resourceOf(other));
    }
  }

  queueOf(stage: string): Queue {
    const pair = this.stageQueues.get(stage);
    if (!pair) throw new Error(`Pipeline "${this.props.topology.name}" has no stage "${stage}".`);
    return pair.queue;
  }

  /** The queue that belongs to a function, with its dead-letter queue. The dead-letter function has none. */
  inboxOf(name: string): QueuePair | undefined {
    if (name.endsWith(INTAKE_SUFFIX)) return this.edges.inboundPairs.get(name.slice(0, -INTAKE_SUFFIX.length));
    if (name !== 'answer' || !this.approvalQueues) return this.stageQueues.get(name);
    return { queue: this.approvalQueues.answers, deadLetterQueue: this.approvalQueues.deadAnswers };
  }

  /** Logical IDs follow from this ID alone. The prefix keeps a name such as `Default` from meaning anything to CDK. */
  private scopeOf(name: string): Construct {
    const id = `Stage-${name}`;
    return this.node.tryFindChild(id) ?? new Construct(this, id);
  }

  private addQueues(name: string, { timeoutSeconds }: FunctionSettings): void {
    const queueName = `${this.props.deployment}-${name}`;
    const deadLetterTimeoutSeconds = DEAD_LETTER.timeoutSeconds;
    this.stageQueues.set(name, queuePair(this.scopeOf(name), { queueName, timeoutSeconds, deadLetterTimeoutSeconds }));
  }

  private addStateMachine(name: string, waitSeconds: number): void {
    const { stateMachine } = new ApprovalMachine(this.scopeOf(name), 'Approval', {
      queue: this.queueOf(name),
      waitSeconds,
      tracing: this.props.hosting.tracing,
    });
    this.stateMachines.set(name, stateMachine);
  }

  private addApprovals(): ApprovalQueues {
    const { deployment } = this.props;
    const queues = new ApprovalQueues(this, 'Approvals', { deployment, answerTimeoutSeconds: ANSWER.timeoutSeconds });
    const worker = this.addWorker('answer', 'answer', ANSWER, {
      [ENVIRONMENT.receiptQueueUrl]: queues.receipts.queueUrl,
    });
    worker.consume([queues.answers], ANSWERS_PER_INVOCATION);
    grants.grantSend(worker, [queues.receipts]);
    grants.grantTaskResponse(worker, [...this.stateMachines.values()]);
    return queues;
  }

  private addStageWorker(stage: StageTopology): void {
    const { storage } = this.props;
    const machine = this.stateMachines.get(stage.name);
    const requests = this.approvalQueues?.requests;
    const approval = machine && requests && { machine, requests };

    const worker = this.addWorker(stage.name, stage.primitive, stage.settings, {
      ...(approval && {
        [ENVIRONMENT.stateMachineArn]: approval.machine.stateMachineArn,
        [ENVIRONMENT.requestQueueUrl]: approval.requests.queueUrl,
      }),
    });
    worker.consume([this.queueOf(stage.name)], PARCELS_PER_INVOCATION);
    grants.grantWorkingData(worker, storage);
    grants.grantSend(
      worker,
      stage.sendsTo.map((name) => this.queueOf(name)),
    );

    this.grantBlobs(worker, stage.blobsFrom ?? []);
    if (stage.primitive === 'source') grants.grantUploads(worker, storage.inputBucket, stage.prefix);
    if (stage.needs.inbox) this.addIntake(stage.name, stage.needs.inbox);
    this.edges.connect(worker, [stage], storage);
    if (approval) {
      grants.grantListing(worker, storage);
      grants.grantStart(worker, approval.machine);
      grants.grantSend(worker, [approval.requests]);
      grants.grantTaskResponse(worker, [...this.stateMachines.values()]);
    }
  }

  private addIntake(stage: string, { batchSize, waitSeconds }: NonNullable<Needs['inbox']>): void {
    const worker = this.addWorker(stage + INTAKE_SUFFIX, 'intake', INTAKE, { [ENVIRONMENT.intakeOf]: stage });
    const queue = this.edges.inbound(stage, INTAKE.timeoutSeconds);
    worker.consume([queue], batchSize, { waitSeconds, ownsQueues: this.edges.inboundPairs.has(stage) });
    queue.encryptionMasterKey?.grantDecrypt(worker.role);
    grants.grantWorkingData(worker, this.props.storage);
    const { sendsTo } = this.props.topology.stages.find(({ name }) => name === stage)!;
    grants.grantSend(
      worker,
      sendsTo.map((name) => this.queueOf(name)),
    );
  }

  /** @param sources the read stages whose uploads the function may be handed as blobs */
  private grantBlobs(worker: Worker, sources: string[]): void {
    for (const stage of this.props.topology.stages) {
      if (stage.primitive !== 'source' || !stage.wholeFiles || !sources.includes(stage.name)) continue;
      grants.grantUploads(worker, this.props.storage.inputBucket, stage.prefix);
    }
  }

  /** Both of these can end a run: they write its results, announce it and withdraw its approvals. */
  private addRunEnder(kind: 'finish' | 'dead-letter', settings: FunctionSettings, queues: Queue[]): void {
    const { storage, topics, topology } = this.props;
    const ending = topology.stages.filter(({ endsRuns }) => endsRuns);
    const worker = this.addWorker(
      kind,
      kind,
      { ...settings, environment: sharedEnvironment(ending) },
      {
        [ENVIRONMENT.outputBucket]: storage.outputBucket.bucketName,
        [ENVIRONMENT.finishedTopicArn]: topics.finished.topicArn,
      },
    );
    worker.consume(queues, PARCELS_PER_INVOCATION);
    grants.grantListing(worker, storage);
    grants.grantWorkingData(worker, storage);
    this.edges.connect(worker, ending, storage);
    grants.grantResults(worker, storage, topics.finished);
    this.grantBlobs(worker, topology.writesFiles ? topology.stages.map(({ name }) => name) : []);
    grants.grantSend(
      worker,
      [...this.stageQueues.values()].map((pair) => pair.queue),
    );
    grants.grantTaskResponse(worker, [...this.stateMachines.values()]);
  }

  private addWorker(name: string, kind: HandlerKind, settings: FunctionSettings, own: Record<string, string>): Worker {
    const { deployment, storage, codeOf, hosting } = this.props;
    const variables = {
      [ENVIRONMENT.deployment]: deployment,
      [ENVIRONMENT.ledger]: storage.ledger.tableName,
      [ENVIRONMENT.workBucket]: storage.workBucket.bucketName,
      [ENVIRONMENT.finishQueueUrl]: this.queueOf(FINISH_STAGE).queueUrl,
      ...own,
    };
    const worker = new Worker(this.scopeOf(name), 'Worker', {
      name,
      code: codeOf(kind),
      settings,
      variables,
      ...hosting,
    });
    grants.grantLedger(worker, storage);
    this.workers.push(worker);
    return worker;
  }
}
