// Stores a run at each point of stops.ts, and what today's code goes on to make of it, in the folder format-<version>.
// Run it on the commit that releases a format version. It leaves alone every pipeline that is stored there already.
//
//   npx tsx test/compatibility/store-runs.ts <version>
import assert from 'node:assert';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { DynamoDBClient, paginateScan } from '@aws-sdk/client-dynamodb';
import { LambdaClient, paginateListEventSourceMappings, UpdateEventSourceMappingCommand } from '@aws-sdk/client-lambda';
import { GetObjectCommand, HeadObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { startLocalPipeline } from '../../infra/local/local-pipeline.ts';
import { FORMAT_VERSION } from '../../shared/ledger/format.ts';
import { startOutside } from '../support/outside.ts';
import { all } from '../support/results.ts';
import { endingsOf, hasEnded, takeReceived } from './endings.ts';
import { ORDERS } from './pipelines/orders.ts';
import { isWatcher, queueUrlOf } from './restore.ts';
import { STOPS } from './stops.ts';

/** Longer than a timed batch waits between its looks. */
const LOOK_MS = 6000;

const version = Number(process.argv[2]);
assert(Number.isInteger(version), 'Give the format version that this code writes, such as: store-runs.ts 2');
const folder = join(import.meta.dirname, `format-${version}`);

for (const [name, stops] of Object.entries(STOPS)) {
  const [endingsFile, statesFile] = [join(folder, `${name}.json`), join(folder, `${name}.states.json.gz`)];
  if (existsSync(endingsFile) || existsSync(statesFile)) {
    console.log(`${name}: stored already, and left as it is`);
    continue;
  }

  const [runs, states] = [{}, {}];
  for (const [title, stop] of Object.entries(stops)) {
    const stack = await startStack(name);
    try {
      ({ run: runs[title], state: states[title] } = await storeRun(stack, title, stop));
    } finally {
      await stack.close();
      stack.outside.close();
    }
    console.log(`${name}: ${title}`);
  }

  mkdirSync(folder, { recursive: true });
  writeFileSync(endingsFile, `${JSON.stringify(runs, null, 1)}\n`, { flag: 'wx' });
  writeFileSync(statesFile, gzipSync(JSON.stringify(states, withBase64), { level: 9 }), { flag: 'wx' });
}

function withBase64(_key, value) {
  return value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value;
}

/** Each run gets a stack of its own, so that all there is in the stack belongs to it. */
async function startStack(name) {
  const stack = { outside: await startOutside(), takes: {}, queued: new Map(), fromExecutions: [] };
  const local = await startLocalPipeline(join(import.meta.dirname, 'pipelines', `${name}.ts`), {
    intercept: (call) => (call.caller === 'trigger' ? admit(stack, call) : noteSending(stack, call)),
    extend(millrace) {
      for (const lambda of millrace.functions.values()) lambda.addEnvironment('OUTSIDE', stack.outside.url);
    },
  });
  return Object.assign(stack, local);
}

/** SQS shows no delayed message, so what the queues hold is worked out from what is sent and what is delivered. */
function noteSending({ client, queued, fromExecutions }, { caller, operation, input }) {
  const stem = queueUrlOf(client.deployment, '');
  if (!operation.startsWith('SendMessage') || !input.QueueUrl.startsWith(stem)) return;
  for (const { MessageBody: body, DelaySeconds: delaySeconds = 0 } of input.Entries ?? [input]) {
    const message = { stage: input.QueueUrl.slice(stem.length), body, delaySeconds };
    queued.set(body, message);
    if (caller === 'state-machine') fromExecutions.push(message);
  }
}

async function admit(stack, { input: { Records }, environment: { MILLRACE_STAGE: stage } }) {
  if (stack.takes[stage] === 0) {
    await setTriggers(stack, false, Records[0].eventSourceARN);
    return { kind: 'reorder', ms: 0 };
  }
  if (stage in stack.takes) stack.takes[stage]--;
  for (const { body } of Records) stack.queued.delete(body);
}

/** Unlike `client.pause`, this reaches `finish` too. */
async function setTriggers({ cloud }, Enabled, EventSourceArn) {
  const client = new LambdaClient(cloud.clientConfig);
  for await (const { EventSourceMappings } of paginateListEventSourceMappings({ client }, { EventSourceArn })) {
    for (const { UUID } of EventSourceMappings)
      await client.send(new UpdateEventSourceMappingCommand({ UUID, Enabled }));
  }
}

async function comeToRest({ cloud, queued, takes }, looks) {
  const isDue = (message) => !isWatcher(message) && takes[message.stage] !== 0 && message.stage !== looks;
  do {
    await cloud.idle();
    await sleep(looks ? LOOK_MS : 500);
    await cloud.idle();
  } while ([...queued.values()].some(isDue));
}

async function storeRun(stack, title, { takes = {}, refuses = {}, looks, acts = [] }) {
  const { client, cloud, outside } = stack;
  stack.takes = { ...takes };
  outside.answer = ({ to, record }) => (to in refuses && refuses[to] === record.id ? { error: 'Not now.' } : {});

  const { runId } = await client.upload({ name: 'orders.csv', body: ORDERS });
  await comeToRest(stack, looks);
  for (const act of acts) {
    await act(stack, runId);
    await comeToRest(stack, looks);
  }
  await setTriggers(stack, false);
  await cloud.idle();

  const report = await client.status(runId);
  const messages = [...stack.queued.values()];
  const queuedAt: string[] = messages.filter((message) => !isWatcher(message)).map(({ stage }) => stage);
  assert.equal(FORMAT_VERSION, version, `This code writes format version ${FORMAT_VERSION}, not ${version}.`);
  assert.equal(hasEnded(report), title.startsWith('ended'), `The run "${title}" is ${report.status}.`);
  assert(
    Object.keys(takes).length === 0 || Object.keys(takes).some((stage) => queuedAt.includes(stage)),
    `The run "${title}" has no message left for a stage that is paused. Mend its counts in stops.ts.`,
  );
  const state = { storedAt: new Date().toISOString(), ...(await contentsOf(stack, report.source.key)), messages };
  const approvals = await all(client.approvals(runId));
  const receivedBefore = await takeReceived(stack, runId);

  stack.takes = {};
  outside.answer = () => ({});
  await setTriggers(stack, true);
  const endings = await endingsOf(stack, runId);

  const executions = approvals.map(({ id }) => {
    const [asks, wakes] = stack.fromExecutions.filter(({ body }) => body.includes(id));
    return { taskToken: JSON.parse(asks.body).taskToken, wakes };
  });
  const stored = { status: report.status, queuedAt: queuedAt.toSorted(), approvals: approvals.map(({ id }) => id) };
  return { run: { runId, ...stored, endings }, state: { ...state, executions, receivedBefore } };
}

async function contentsOf({ client: { deployment }, cloud }, uploadKey) {
  const pages = await all(
    paginateScan({ client: new DynamoDBClient(cloud.clientConfig) }, { TableName: deployment.ledger }),
  );

  const s3 = new S3Client(cloud.clientConfig);
  const objects = [];
  for (const bucket of ['workBucket', 'outputBucket']) {
    const Bucket = deployment[bucket];
    for await (const { Contents = [] } of paginateListObjectsV2({ client: s3 }, { Bucket })) {
      for (const { Key } of Contents) {
        const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key }));
        objects.push({ bucket, key: Key, base64: await Body.transformToString('base64') });
      }
    }
  }

  const { VersionId } = await s3.send(new HeadObjectCommand({ Bucket: deployment.inputBucket, Key: uploadKey }));
  const upload = { bucket: deployment.inputBucket, key: uploadKey, versionId: VersionId, body: ORDERS };
  return { upload, items: pages.flatMap(({ Items }) => Items), objects };
}
