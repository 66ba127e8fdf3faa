// All that these tests know of the inside of a deployment is in this file.
import { DynamoDBClient, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { PurgeQueueCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';

const DAY_MS = 86_400_000;
const TIME = /(?<![\w-])(?:\d{13}|\d{10}|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z)(?![\w-])/g;

/** Only the watcher's message waits this long. */
export const isWatcher = ({ delaySeconds }) => delaySeconds > 60;

/** The queue of a stage is named like that of `finish`. */
export const queueUrlOf = ({ finishQueueUrl }, stage) => finishQueueUrl.replace(/finish$/, stage);

/**
 * Moves the times in a text as if what happened at `storedAt` had happened at `now`. A time is an ISO string, or epoch
 * seconds or milliseconds, from a day before `storedAt` to a year after it. The dates in records are all earlier.
 */
export function shiftTimes(text, storedAt, now) {
  const byMs = Math.floor((now - Date.parse(storedAt)) / 1000) * 1000;
  return text.replace(TIME, (time) => {
    const isIso = time.endsWith('Z');
    const unit = time.length === 10 ? 1000 : 1;
    const ms = isIso ? Date.parse(time) : Number(time) * unit;
    const daysOn = (ms - Date.parse(storedAt)) / DAY_MS;
    if (daysOn < -1 || daysOn > 365) return time;
    return isIso ? new Date(ms + byMs).toISOString() : String((ms + byMs) / unit);
  });
}

/**
 * Puts a stored state in the stack of `usePipeline`, as if it had been stored at `now`. A message arrives at once,
 * but for the watcher's, which keeps its delay unless `watcherDue` is set.
 */
export async function restore(stack, state, { now = Date.now(), watcherDue = false } = {}) {
  const { deployment } = stack.client;
  const shift = (text) => shiftTimes(text, state.storedAt, now);

  let text = shift(JSON.stringify(state));
  if (state.upload) {
    const versionId = await restoreUpload(stack, state.upload);
    text = text.replaceAll(state.upload.versionId, versionId).replaceAll(state.upload.bucket, deployment.inputBucket);
  }
  const revive = (key, value) => (key === 'B' ? Buffer.from(value, 'base64') : value);
  const { items = [], objects = [], messages = [], executions = [] } = JSON.parse(text, revive);

  const s3 = new S3Client(stack.cloud.clientConfig);
  for (const { bucket, key, base64 } of objects) {
    const bytes = Buffer.from(base64, 'base64');
    const Body = key.endsWith('/report.json') ? shift(String(bytes)) : bytes;
    await s3.send(new PutObjectCommand({ Bucket: deployment[bucket], Key: key, Body }));
  }

  const dynamodb = new DynamoDBClient(stack.cloud.clientConfig);
  for (const Item of items) await dynamodb.send(new PutItemCommand({ TableName: deployment.ledger, Item }));

  for (const execution of executions) standInFor(stack, execution);
  for (const message of messages) await send(stack, message, isWatcher(message) && !watcherDue);
}

/** The local cloud chooses an object's version and announces it, so the event is dropped before it begins a run. */
async function restoreUpload({ client, cloud }, { key, body }) {
  const { deployment } = client;
  await client.pause(['read']);
  await cloud.idle();
  const put = new PutObjectCommand({ Bucket: deployment.inputBucket, Key: key, Body: body });
  const { VersionId } = await new S3Client(cloud.clientConfig).send(put);
  await new SQSClient(cloud.clientConfig).send(new PurgeQueueCommand({ QueueUrl: queueUrlOf(deployment, 'read') }));
  await client.resume(['read']);
  return VersionId;
}

/**
 * An execution keeps the definition that it began with, whatever is deployed later. So when a function answers its task
 * token, this sends the very message that the stored execution sent.
 */
function standInFor(stack, { taskToken, wakes }) {
  const stop = stack.intercept(async ({ operation, input }) => {
    if (operation !== 'SendTaskSuccess' || input.taskToken !== taskToken) return;
    stop();
    await send(stack, wakes, false);
  });
}

async function send({ client, cloud }, { stage, body, delaySeconds }, delayed) {
  const message = { QueueUrl: queueUrlOf(client.deployment, stage), MessageBody: body };
  await new SQSClient(cloud.clientConfig).send(
    new SendMessageCommand({ ...message, DelaySeconds: delayed ? delaySeconds : 0 }),
  );
}
