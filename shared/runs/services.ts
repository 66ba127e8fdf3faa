import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import type { Deployment } from './deployment.ts';
import { ApprovalLedger } from './ledger/approvals.ts';
import { Leases } from './ledger/leases.ts';
import { ParcelLedger } from './ledger/parcels.ts';
import { RunLedger } from './ledger/runs.ts';
import { Table } from './ledger/table.ts';
import { Queues } from './queues.ts';
import { WorkBucket } from './work-bucket.ts';

/** What is left out comes from the environment, as for any AWS client. */
export interface AwsConfig extends Pick<S3ClientConfig, 'credentials' | 'profile'> {
  region?: string | undefined;
  endpoint?: string | undefined;
}

export function clientConfig(aws: AwsConfig): AwsConfig & Pick<S3ClientConfig, 'maxAttempts' | 'requestHandler'> {
  // By default the SDK would wait for a silent connection until the function is killed.
  return { maxAttempts: 6, requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 }, ...aws };
}

/** The parts of a deployment that functions and the client both work with. */
export function connectServices(where: Pick<Deployment, 'ledger' | 'workBucket' | 'finishQueueUrl'>, aws: AwsConfig) {
  const config = clientConfig(aws);
  // The SDK computes its default checksum in JavaScript. The request's signature already covers the body.
  const checksums = {
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  } as const;
  const s3 = new S3Client({ ...config, ...checksums });
  const table = new Table(new DynamoDBClient(config), where.ledger);
  return {
    s3,
    table,
    leases: new Leases(table),
    parcels: new ParcelLedger(table),
    runs: new RunLedger(table),
    approvals: new ApprovalLedger(table),
    work: new WorkBucket(s3, where.workBucket),
    queues: new Queues(new SQSClient({ ...config, useQueueUrlAsEndpoint: false }), where.finishQueueUrl),
  };
}

export type Services = ReturnType<typeof connectServices>;
