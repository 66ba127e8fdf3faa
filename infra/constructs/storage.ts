import { AttributeType, BillingMode, Table } from 'aws-cdk-lib/aws-dynamodb';
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket, type LifecycleRule } from 'aws-cdk-lib/aws-s3';
import { Duration, RemovalPolicy, Stack } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import { LEDGER_KEYS } from '../../shared/services/table.ts';
import { acknowledge } from './acknowledge.ts';

export interface StorageProps {
  retentionDays: number;
  existingInput: IBucket | string | undefined;
}

/** The three buckets and the ledger. All of them outlive the stack. */
export class Storage extends Construct {
  readonly inputBucket: IBucket;
  /** False when the input bucket is the user's. */
  readonly ownsInput: boolean;
  readonly workBucket: Bucket;
  readonly outputBucket: Bucket;
  readonly ledger: Table;

  constructor(scope: Construct, id: string, { retentionDays, existingInput }: StorageProps) {
    super(scope, id);

    // A run reads the version that started it, even after the key is overwritten or deleted.
    const noncurrentVersionExpiration = Duration.days(retentionDays + 1);
    this.ownsInput = existingInput === undefined;
    this.inputBucket =
      existingInput !== undefined
        ? this.existing(existingInput)
        : this.bucket('Input', { noncurrentVersionExpiration }, { versioned: true });
    this.workBucket = this.bucket('Work', { expiration: Duration.days(retentionDays) });
    this.outputBucket = this.bucket('Output', {});
    this.ledger = this.table('Ledger');
  }

  /** Another stack's bucket is referred to anew, or that stack would depend on our queues while we depend on it. */
  private existing(bucket: IBucket | string): IBucket {
    if (typeof bucket === 'string') return Bucket.fromBucketName(this, 'ExistingInput', bucket);
    if (Stack.of(bucket) === Stack.of(this)) return bucket;
    const { bucketName, encryptionKey } = bucket;
    return Bucket.fromBucketAttributes(this, 'ExistingInput', { bucketName, encryptionKey });
  }

  private bucket(id: string, expiry: LifecycleRule, { versioned = false } = {}): Bucket {
    const bucket = new Bucket(this, id, {
      versioned,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      lifecycleRules: [{ ...expiry, abortIncompleteMultipartUploadAfter: Duration.days(7) }],
      removalPolicy: RemovalPolicy.RETAIN,
    });
    acknowledge(bucket, 'S1', "Access logs need a bucket and a retention that are the account owner's to choose.");
    return bucket;
  }

  private table(id: string): Table {
    const key = (name: string) => ({ name, type: AttributeType.STRING });
    const table = new Table(this, id, {
      partitionKey: key(LEDGER_KEYS.partition),
      sortKey: key(LEDGER_KEYS.sort),
      timeToLiveAttribute: LEDGER_KEYS.timeToLive,
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RemovalPolicy.RETAIN,
    });
    const { name, partition, sort } = LEDGER_KEYS.index;
    table.addGlobalSecondaryIndex({ indexName: name, partitionKey: key(partition), sortKey: key(sort) });
    return table;
  }
}
