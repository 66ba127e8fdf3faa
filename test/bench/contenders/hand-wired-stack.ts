import { join } from 'node:path';
import { AttributeType, BillingMode, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Architecture, Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { App, CfnOutput, Duration, Stack } from 'aws-cdk-lib/core';
import { notifyOfUploads } from '../../../infra/constructs/upload-notifications.ts';
import { bundleProgram } from '../bundle-program.ts';

/**
 * Bucket, queue, reader, queue, worker. The reader gets the memory and concurrency of the topology's stage `read`, and
 * the worker those of `price`.
 */
export function synthesizeHandWired({ worker: program, rowsPerMessage, messagesPerInvocation }, { stages }, scratch) {
  const outdir = join(scratch, `${program}.out`);
  const app = new App({ outdir, analyticsReporting: false, builtinCloudFormationValidation: false });
  const stack = new Stack(app, 'HandWired');

  const [input, output] = ['Input', 'Output'].map((id) => new Bucket(stack, id));
  const [uploads, rows] = ['Uploads', 'Rows'].map(
    (id) => new Queue(stack, id, { visibilityTimeout: Duration.hours(1) }),
  );
  const keyed = { partitionKey: { name: 'id', type: AttributeType.STRING }, billingMode: BillingMode.PAY_PER_REQUEST };
  const [totals, idempotency] = ['Totals', 'Idempotency'].map((id) => new Table(stack, id, keyed));
  notifyOfUploads({ inputBucket: input, ownsInput: true }, [{ prefix: '', queue: uploads }]);

  function addFunction(name, like, queue, batchSize, environment) {
    const { memoryMb, concurrency } = stages.find((stage) => stage.name === like).settings;
    const events = [
      new SqsEventSource(queue, { batchSize, maxConcurrency: concurrency, reportBatchItemFailures: true }),
    ];
    return new LambdaFunction(stack, name, {
      code: Code.fromAsset(bundleProgram(name, scratch)),
      handler: 'index.handler',
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      memorySize: memoryMb,
      timeout: Duration.minutes(15),
      environment,
      events,
    });
  }

  const reader = addFunction('send-rows', 'read', uploads, 1, {
    QUEUE_URL: rows.queueUrl,
    ROWS_PER_MESSAGE: String(rowsPerMessage),
  });
  input.grantRead(reader);
  rows.grantSendMessages(reader);

  const worker = addFunction(program, 'price', rows, messagesPerInvocation, {
    BUCKET: output.bucketName,
    TOTALS: totals.tableName,
    IDEMPOTENCY: idempotency.tableName,
  });
  output.grantPut(worker);
  for (const table of [totals, idempotency]) table.grantReadWriteData(worker);

  const outputs = { input: input.bucketName, output: output.bucketName, totals: totals.tableName };
  for (const [key, value] of Object.entries(outputs)) new CfnOutput(stack, `${key}Name`, { key, value });
  return { assemblyDir: app.synth().directory, stackName: stack.stackName };
}
