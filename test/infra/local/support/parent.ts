// Runs a local cloud under plain tsx, has its function spin, and prints that function's report.
import { SQS } from '@aws-sdk/client-sqs';
import { startLocalCloud } from '../../../../infra/local/local-cloud.ts';

const [, , assemblyDir, stackName] = process.argv;
const cloud = await startLocalCloud({ assemblyDir, stackName, onLog: ({ line }) => console.log(line) });
await new SQS(cloud.clientConfig).sendMessage({ QueueUrl: cloud.outputs.orders, MessageBody: '{"do":"spin"}' });
