import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { clientConfig, type AwsConfig } from '../services/config.ts';
import { DynamoTable } from '../services/dynamodb.ts';
import { s3Client, s3Objects } from '../services/s3.ts';
import { sqsClient, sqsSender } from '../services/sqs.ts';
import type { Deployment } from './deployment.ts';
import { fromFormat1, toFormat1, withFormat1Items } from './format-1/names.ts';
import { stageQueues } from './messages.ts';
import { ledgerOn } from './services.ts';

/** The services of a deployment on AWS. Runs of format 1 can be met only here, so only here are they translated. */
export function connectServices(where: Pick<Deployment, 'ledger' | 'workBucket' | 'finishQueueUrl'>, aws: AwsConfig) {
  const [s3, sqs] = [s3Client(aws), sqsClient(aws)];
  const table = withFormat1Items(new DynamoTable(new DynamoDBClient(clientConfig(aws)), where.ledger));
  const queues = { ...stageQueues(sqsSender(sqs), where.finishQueueUrl, toFormat1), sqs };
  return { ...ledgerOn(table, s3Objects(s3), where.workBucket), s3, queues, received: fromFormat1 };
}

export type AwsServices = ReturnType<typeof connectServices>;
