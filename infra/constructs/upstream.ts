import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { SubscriptionFilter, type ITopic } from 'aws-cdk-lib/aws-sns';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Stack } from 'aws-cdk-lib/core';
import type { Topology } from '../../shared/graph/description.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';
import type { Dataflow } from './dataflow.ts';
import { grantUploads } from './grants.ts';

export interface FeedOptions {
  /** The name of the JSON Lines output that the other pipeline reads. */
  output: string;
  /**
   * The other pipeline's stage that reads it.
   *
   * @default - its first read stage
   */
  to?: string;
}

interface Owner {
  readonly topology: Topology;
  readonly outputBucket: IBucket;
  readonly finishedTopic: ITopic;
}

/** The pipelines that feed one pipeline. Its reader subscribes to their announcements, and reads their results. */
export class Upstream {
  private readonly owner: Owner;
  private readonly dataflow: Dataflow;
  private readonly links = new Map<Upstream, { file: string; stage: string; units?: true }>();
  /** Its outputs that another pipeline reads money from. */
  private readonly unitsWanted = new Set<string>();

  constructor(owner: Owner, dataflow: Dataflow) {
    this.owner = owner;
    this.dataflow = dataflow;
  }

  add(earlier: Upstream, options: FeedOptions): void {
    const link = this.linkFrom(earlier, options);
    this.links.set(earlier, link);
    if (link.units) earlier.tellUnitsOf(options.output);

    // A run succeeds at most once, however often it is redriven.
    const filterPolicy = { status: SubscriptionFilter.stringFilter({ allowlist: ['succeeded'] }) };
    const subscription = new SqsSubscription(this.dataflow.queueOf(link.stage), {
      rawMessageDelivery: true,
      filterPolicy,
    });
    earlier.owner.finishedTopic.addSubscription(subscription);

    const byBucket = [...this.links].map(([{ owner }, each]) => ({ bucket: owner.outputBucket.bucketName, ...each }));
    for (const worker of this.dataflow.workers) {
      if (worker.name === link.stage) grantUploads(worker, earlier.owner.outputBucket, 'runs/');
      if (worker.name !== link.stage && worker.name !== 'dead-letter') continue;
      worker.function.addEnvironment(ENVIRONMENT.upstream, Stack.of(worker).toJsonString(byBucket));
    }
  }

  private tellUnitsOf(output: string): void {
    const names = [...this.unitsWanted.add(output)].join();
    for (const worker of this.dataflow.workers) worker.function.addEnvironment(ENVIRONMENT.unitsWanted, names);
  }

  private linkFrom(earlier: Upstream, { output, to }: FeedOptions) {
    const [from, into] = [earlier.owner.topology, this.owner.topology];
    const refuse = (why: string) => new InvalidPipeline(`Pipeline "${from.name}" cannot feed "${into.name}": ${why}`);
    if (earlier.isDownstreamOf(this)) throw refuse('that makes a cycle.');
    if (this.links.has(earlier)) throw refuse('it does so already.');

    const files = [...new Set(from.stages.flatMap(({ writes = [] }) => writes))];
    const file = files.find((each) => each.replace(/\.\w+$/, '') === output);
    if (!file) throw refuse(`it has no output "${output}". It writes: ${files.join(', ') || 'nothing'}.`);
    if (!file.endsWith('.jsonl'))
      throw refuse(`CSV guards text against spreadsheets, which changes it. Write "${output}" as jsonl.`);

    const readers = into.stages
      .filter((stage) => stage.primitive === 'source' && !stage.wholeFiles)
      .map(({ name }) => name);
    const stage = readers.find((name) => to === undefined || name === to);
    if (!stage) throw refuse(`"to" must name a stage that reads records: ${readers.join(', ') || 'there is none'}.`);

    const isBare =
      from.stages.some(({ readsMoney }) => readsMoney) && !from.stages.some(({ spells }) => spells?.includes(file));
    const units = isBare && into.stages.some(({ readsMoney }) => readsMoney);
    return { file, stage, ...(units && { units }) };
  }

  private isDownstreamOf(other: Upstream): boolean {
    return other === this || [...this.links.keys()].some((earlier) => earlier.isDownstreamOf(other));
  }
}
