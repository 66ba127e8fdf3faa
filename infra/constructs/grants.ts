import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { LEDGER_KEYS } from '../../shared/services/table.ts';
import { acknowledge, inFinding } from './acknowledge.ts';
import type { Storage } from './storage.ts';
import type { Worker } from './worker.ts';

// Each grant spells out its actions, because CDK's own grants add wildcards, deletes and scans.

export function grantLedger(worker: Worker, { ledger }: Storage): void {
  worker.allow(['dynamodb:GetItem', 'dynamodb:UpdateItem', 'dynamodb:Query'], [ledger.tableArn]);
}

export function grantListing(worker: Worker, { ledger }: Storage): void {
  worker.allow(['dynamodb:Query'], [`${ledger.tableArn}/index/${LEDGER_KEYS.index.name}`]);
}

export function grantWorkingData(worker: Worker, { workBucket }: Storage): void {
  grantObjects(worker, ['s3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload'], workBucket);
  grantNotFound(worker, workBucket);
}

export function grantUploads(worker: Worker, bucket: IBucket, prefix: string): void {
  grantObjects(worker, ['s3:GetObject', 's3:GetObjectVersion'], bucket, prefix);
  grantNotFound(worker, bucket);
  bucket.encryptionKey?.grantDecrypt(worker.role);
}

export function grantFile(worker: Worker, bucket: IBucket, key: string): void {
  worker.allow(['s3:GetObject'], [bucket.arnForObjects(literally(key))]);
  grantNotFound(worker, bucket);
  bucket.encryptionKey?.grantDecrypt(worker.role);
}

export function grantResults(worker: Worker, { outputBucket }: Storage, finished: ITopic): void {
  grantObjects(worker, ['s3:PutObject', 's3:AbortMultipartUpload'], outputBucket);
  worker.allow(['sns:Publish'], [finished.topicArn]);
}

export function grantSend(worker: Worker, queues: IQueue[]): void {
  const arns = queues.map((queue) => queue.queueArn);
  worker.allow(['sqs:SendMessage'], arns);
}

export function grantStart(worker: Worker, machine: IStateMachine): void {
  worker.allow(['states:StartExecution'], [machine.stateMachineArn]);
}

export function grantTaskResponse(worker: Worker, machines: IStateMachine[]): void {
  const arns = machines.map((machine) => machine.stateMachineArn);
  worker.allow(['states:SendTaskSuccess'], arns);
}

/** Without this grant, S3 answers 403 for a missing key. */
function grantNotFound(worker: Worker, bucket: IBucket): void {
  worker.allow(['s3:ListBucket'], [bucket.bucketArn]);
}

function grantObjects(worker: Worker, actions: string[], bucket: IBucket, prefix = ''): void {
  const keys = `${literally(prefix)}*`;
  worker.allow(actions, [bucket.arnForObjects(keys)]);

  const objects = inFinding(worker, bucket.arnForObjects(keys));
  acknowledge(worker.role, `IAM5[Resource::${objects}]`, 'Object keys are known only at run time.');
}

/** IAM takes `${*}`, `${?}` and `${$}` for the characters themselves. */
function literally(key: string): string {
  return key.replace(/[*?$]/g, (special) => `\${${special}}`);
}
