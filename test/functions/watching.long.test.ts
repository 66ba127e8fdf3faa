import { DescribeExecutionCommand, SFNClient } from '@aws-sdk/client-sfn';
import { CfnOutput, Stack } from 'aws-cdk-lib/core';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createHandler } from '../../functions/handlers/widget/handler.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { STEP_METRIC_NAMESPACE } from '../../shared/ledger/metrics.ts';
import { addEarlierRuns } from '../support/earlier-runs.ts';
import { all, range, toJsonLines } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const secret = 'card-4111-1111';

const stack = usePipeline('test/functions/watched-pipeline.ts', {
  deliverTwice: true,
  extend: (millrace) =>
    new CfnOutput(Stack.of(millrace), 'Machine', { value: millrace.stateMachineOf('review').stateMachineArn }),
});

describe('the dashboard’s widget', () => {
  let draw: ReturnType<typeof createHandler>;

  beforeAll(() => {
    const { endpoint, region, credentials } = stack.cloud.clientConfig;
    const { ledger, outputBucket } = stack.client.deployment;
    const variables = {
      AWS_PROFILE: undefined,
      AWS_ENDPOINT_URL_DYNAMODB: endpoint,
      AWS_REGION: region,
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      [ENVIRONMENT.ledger]: ledger,
      [ENVIRONMENT.outputBucket]: outputBucket,
    };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    draw = createHandler();
  });
  afterAll(() => void vi.unstubAllEnvs());

  it('says so when there is nothing to list', async () => {
    expect(await draw({ view: 'runs' })).toContain('No runs yet.');
    expect(await draw({ view: 'approvals' })).toContain('Nothing waits');
    expect(await draw({ describe: true })).toEqual({ markdown: expect.stringContaining('recent runs') });
  });

  it('links a waiting approval to its execution, without the record and with the file’s name as text', async () => {
    const runId = await stack.start([{ id: 1, act: 'hold', secret }], { name: '<cwdb-action>.jsonl' });
    await stack.client.wait(runId, { orWaiting: true });
    const [{ id }] = await all(stack.client.approvals(runId));

    const html = (await draw({ view: 'approvals', stateMachines: { review: stack.cloud.outputs.Machine } })) as string;
    const [, executionArn] = /executions\/details\/([^"]+)"/.exec(html)!;
    const sfn = new SFNClient(stack.cloud.clientConfig);
    await eventually(async () => {
      expect(await sfn.send(new DescribeExecutionCommand({ executionArn }))).toMatchObject({ name: id });
    });
    expect(html).not.toContain(secret);
    for (const view of [html, await draw({ view: 'runs' })]) {
      expect(view).toContain('&#60;cwdb-action&#62;.jsonl');
      expect(view).not.toContain('<cwdb-action');
    }

    await stack.client.decide(id, 'approve');
    await stack.client.wait(runId);
    expect(await draw({ view: 'approvals' })).toContain('Nothing waits');
    expect(await draw({ view: 'runs' })).toMatch(new RegExp(`<td>succeeded</td><td>1</td>.*prefix=runs%2F${runId}%2F`));
  });

  it('lists the newest 25 runs, and says where the others are', async () => {
    const [{ runId }] = await all(stack.client.runs());
    const earlier = await addEarlierRuns(stack.client, runId, 25);

    const html = (await draw({ view: 'runs' })) as string;
    const listed = [...html.matchAll(/<td>([0-9a-f]{20})<\/td>/g)].map(([, id]) => id);
    expect(listed).toEqual([runId, ...earlier.slice(0, 24)]);
    expect(html).toContain('millrace runs');
  });
});

it('publishes each value of a step’s metrics once, although every parcel arrives twice', async () => {
  await stack.cloud.idle();
  const before = stack.metrics().length;
  await stack.run(range(250).map((id) => ({ id })));
  await stack.cloud.idle();

  const own = stack
    .metrics()
    .slice(before)
    .filter(({ _aws }) => _aws.CloudWatchMetrics[0].Namespace === STEP_METRIC_NAMESPACE);
  expect(own.flatMap(({ Weighed = [] }) => Weighed)).toEqual([250]);
  expect(own.flatMap(({ Weight = [] }) => Weight)).toEqual(range(250));
  for (const { _aws, Stage } of own) {
    expect([Stage, _aws.CloudWatchMetrics[0].Dimensions]).toEqual(['weigh', [['Deployment', 'Stage']]]);
  }
});

it('logs the run’s ID on every line, and nothing of a record, even when an error quotes it', async () => {
  const before = stack.logs.length;
  const records = ['log', 'throw', 'reject', 'clean'].map((act, id) => ({ id, act, secret }));
  const { runId, failed } = await stack.run(`${toJsonLines(records)}{"id": "${secret}\n`);
  await stack.cloud.idle();
  expect(failed[0].reason).toContain(secret);

  expect(stack.logs.filter(({ line }) => line.includes(secret))).toEqual([]);
  const lines = stack.logs
    .slice(before)
    .map(({ line }) => JSON.parse(line))
    .filter((line) => !('_aws' in line));
  expect(lines.filter((line) => line.runId !== runId)).toEqual([]);
  expect(lines.map(({ message }) => message)).toEqual(
    expect.arrayContaining([
      'A line of my own.',
      expect.stringContaining('A step failed a record.'),
      'A clean-up hook threw.',
      'A run ended.',
    ]),
  );
});
