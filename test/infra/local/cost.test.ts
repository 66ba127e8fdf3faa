import { build } from '../constructs/built-stack.ts';
import { describe, expect, it } from 'vitest';
import { estimateCost, idleCostPerMonth } from '../../../infra/local/cost.ts';
import { Meter } from '../../../infra/local/usage.ts';
import { ORDERS } from '../constructs/topologies.ts';

const NOTHING = new Meter().usage();
const lambda = (fields) => ({ memoryMb: 512, invocations: 1, wallMs: 0, initMs: 0, logBytes: 0, ...fields });
const dollars = ({ lines }) => Object.fromEntries(lines.map(({ item, usd }) => [item, Number(usd.toFixed(6))]));

describe('estimateCost', () => {
  it('has no lines when nothing is used', () => {
    expect(estimateCost(NOTHING)).toEqual({ totalUsd: 0, lines: [] });
  });

  it('prices each kind of use, and adds them up', () => {
    const estimate = estimateCost({
      operations: { s3: { PutObject: 1000, GetObject: 1000 }, sns: { Publish: 1e6 }, sqs: { SendMessage: 1e6 } },
      sqsUnits: 2e6,
      dynamodbReadUnits: 1e6,
      dynamodbWriteUnits: 1e6,
      stateTransitions: 1000,
      functions: {
        small: lambda({ invocations: 500_000, wallMs: 19_000_000, initMs: 1_000_000, logBytes: 1024 ** 3 }),
        large: lambda({ invocations: 500_000, wallMs: 10_000_000, memoryMb: 2048 }),
      },
    });
    expect(dollars(estimate)).toEqual({
      'Lambda invocations': 0.2,
      'Lambda time': 0.400002,
      SQS: 0.8,
      'S3 writes and listings': 0.005,
      'S3 reads': 0.0004,
      'DynamoDB writes': 0.625,
      'DynamoDB reads': 0.125,
      'Step Functions': 0.025,
      SNS: 0.5,
      'Logs, kept for a month': 0.53,
    });
    expect(estimate.totalUsd).toBeCloseTo(3.210402, 6);
  });

  it('bills listings and parts as writes, HEAD as a read, and deletes not at all', () => {
    const s3 = { ListObjectsV2: 1, UploadPart: 2, HeadObject: 4, DeleteObjects: 8, AbortMultipartUpload: 16 };
    expect(estimateCost({ ...NOTHING, operations: { s3 } }).lines).toMatchObject([
      { item: 'S3 writes and listings', quantity: 3 },
      { item: 'S3 reads', quantity: 4 },
    ]);
  });

  it('does not bill a function that was only warmed', () => {
    const functions = { unused: lambda({ invocations: 0, initMs: 500, logBytes: 100 }) };
    expect(estimateCost({ ...NOTHING, functions }).totalUsd).toBe(0);
  });
});

describe('idleCostPerMonth', () => {
  it('prices the stack of a pipeline with four stages and an approval', () => {
    const estimate = idleCostPerMonth(build(ORDERS).template);
    expect(dollars(estimate)).toEqual({
      // Five stages with `finish`, their dead-letter queues, and the answers.
      'Polling of empty queues': 2.86,
      // Of 23 alarms, the six on dead-letter queues read two metrics.
      Alarms: 2.9,
      Dashboards: 3,
      'KMS keys': 1,
      // Five for each stage and six for the pipeline, though several are drawn twice and also watched.
      'Custom metrics, if used every hour': 7.8,
    });
    expect(estimate.totalUsd).toBeCloseTo(17.56, 6);
  });

  it('leaves out a disabled trigger, and a resource whose condition fails', () => {
    const trigger = (Enabled) => ({
      Type: 'AWS::Lambda::EventSourceMapping',
      Properties: { Enabled, EventSourceArn: { 'Fn::GetAtt': ['Queue', 'Arn'] } },
    });
    const estimate = idleCostPerMonth({
      Conditions: { Never: { 'Fn::Equals': ['a', 'b'] } },
      Resources: {
        Queue: { Type: 'AWS::SQS::Queue' },
        On: trigger(true),
        Off: trigger(false),
        Key: { Type: 'AWS::KMS::Key', Condition: 'Never' },
        Any: { Type: 'AWS::CloudWatch::CompositeAlarm' },
      },
    });
    expect(dollars(estimate)).toEqual({ 'Polling of empty queues': 0.26, 'Composite alarms': 0.5 });
  });
});
