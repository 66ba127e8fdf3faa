import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';

// The hand-wired stacks skip the optional checksums, as Millrace does.
export const s3 = new S3Client({
  requestChecksumCalculation: 'WHEN_REQUIRED',
  responseChecksumValidation: 'WHEN_REQUIRED',
});
export const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
export const dynamodb = new DynamoDBClient({});
