import { text } from 'node:stream/consumers';
import type { Client, Report, UploadOptions, UploadSource } from '../../shared/client/index.ts';
import { poll } from '../../shared/client/poll.ts';
import type { ListedRecord } from '../../shared/ledger/listed-records.ts';
import type { AwsConfig } from '../../shared/services/config.ts';
import type { Millrace } from '../constructs/millrace.ts';
import type { RehearsalOptions } from './options.ts';

export interface LocalOptions extends Pick<RehearsalOptions, 'files'> {
  /**
   * Given to every function.
   * @default none
   */
  environment?: Record<string, string>;
  /**
   * A seed. With one, about one AWS call in ten is disturbed.
   * @default no faults
   */
  chaos?: number;
  /**
   * Adds to the stack, such as grants or another pipeline.
   * @default nothing
   */
  extend?: (millrace: Millrace) => void;
}

export interface LocalResult {
  report: Report;
  /** The text of each result, by file name. */
  files: Record<string, string>;
  /** The records of each JSON Lines output. */
  outputs: Record<string, unknown[]>;
  rejected: ListedRecord[];
  failed: ListedRecord[];
}

export interface Local {
  client: Client;
  /** Points any SDK client, or `connect()`, at the local cloud. */
  aws: AwsConfig;
  stack: string;
  /** Runs a file or an array to its end. Without `decide`, approvals wait for whoever else answers them. */
  run(
    input: UploadSource | unknown[],
    options?: UploadOptions & Pick<RehearsalOptions, 'decide'>,
  ): Promise<LocalResult>;
  /** Ends every process and forgets all state. */
  close(): Promise<void>;
}

/**
 * Runs a pipeline's own template and bundles on the local cloud. It takes some seconds, so share one among tests.
 *
 * @example
 * const local = await startLocal('pipeline.ts');
 * const { report, outputs } = await local.run('sample.csv', { decide: 'approve' });
 * await local.close();
 */
export async function startLocal(entry: string, options: LocalOptions = {}): Promise<Local> {
  // CDK and the emulators take seconds to load, which tests of steps should not pay for.
  const { startLocalPipeline } = await import('../local/local-pipeline.ts');
  const { environment = {}, files, chaos } = options;
  const local = await startLocalPipeline(entry, {
    files,
    chaos: chaos === undefined ? undefined : { seed: chaos },
    extend(millrace) {
      for (const lambda of millrace.functions.values()) {
        for (const [name, value] of Object.entries(environment)) lambda.addEnvironment(name, value);
      }
      options.extend?.(millrace);
    },
  });

  const { client } = local;
  return {
    client,
    aws: local.cloud.clientConfig,
    stack: local.stackName,
    close: () => local.close(),
    async run(input, { decide, ...how } = {}) {
      const { runId } = await (Array.isArray(input) ? client.send(input, how) : client.upload(input, how));
      return resultOf(client, await (decide ? answering(client, runId, decide) : client.wait(runId)));
    },
  };
}

function answering(client: Client, runId: string, decide: NonNullable<RehearsalOptions['decide']>): Promise<Report> {
  return poll(async () => {
    const report = await client.wait(runId, { orWaiting: true });
    if (report.status !== 'waiting') return report;
    for await (const { id, record, stage } of client.approvals(runId)) {
      const answer = typeof decide === 'function' ? decide(record, stage) : decide;
      const given = typeof answer === 'object' ? answer : {};
      const { problem } = await client.decide(id, answer === 'reject' ? answer : 'approve', {
        by: 'the test',
        ...given,
      });
      if (problem !== undefined) throw new Error(problem);
    }
    return undefined;
  });
}

async function resultOf(client: Client, report: Report): Promise<LocalResult> {
  const read = async (file: string) => [file, await text(await client.open(report.runId, file))] as const;
  const files = Object.fromEntries(await Promise.all(report.files.map(read)));
  const recordsIn = (name: string) =>
    (files[`${name}.jsonl`] ?? '')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const named = Object.keys(report.outputs).filter((name) => Object.hasOwn(files, `${name}.jsonl`));
  const outputs = Object.fromEntries(named.map((name) => [name, recordsIn(name)]));
  return { report, files, outputs, rejected: recordsIn('rejected'), failed: recordsIn('failed') };
}
