import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import { CfnOutput, Stack } from 'aws-cdk-lib/core';
import type { Construct } from 'constructs';
import { FINISH_STAGE, type Topology } from '../../shared/graph/description.ts';
import { type Deployment, DEPLOYMENT_OUTPUT_DESCRIPTION, type GraphEntry } from '../../shared/ledger/deployment.ts';
import type { Dataflow, DataflowProps } from './dataflow.ts';

export interface OutputsProps extends Pick<DataflowProps, 'topology' | 'storage' | 'topics'> {
  dataflow: Dataflow;
  dashboard: Dashboard;
}

/** With the names and URLs beside it, the output stays near the 4 KB that CloudFormation allows a parameter. */
const MAX_GRAPH_BYTES = 2800;

/** One output for the client to read, and a few for people. */
export function addOutputs(scope: Construct, props: OutputsProps): void {
  const { topology, storage, dashboard } = props;
  const stack = Stack.of(scope);
  const output = (id: string, description: string, value: string) => new CfnOutput(scope, id, { description, value });

  output('Deployment', DEPLOYMENT_OUTPUT_DESCRIPTION, stack.toJsonString(deploymentOf(props)));
  output('InputBucket', `Upload files for ${topology.name} here`, storage.inputBucket.bucketName);
  output('OutputBucket', `The results of ${topology.name} appear here`, storage.outputBucket.bucketName);

  const cloudWatch = `https://console.aws.amazon.com/cloudwatch/home?region=${stack.region}`;
  output(
    'DashboardUrl',
    `The dashboard of ${topology.name}`,
    `${cloudWatch}#dashboards:name=${dashboard.dashboardName}`,
  );
}

function deploymentOf({ topology, storage, topics, dataflow }: OutputsProps): Deployment {
  const readers = topology.stages.filter((stage) => stage.primitive === 'source');
  const { approvalQueues } = dataflow;
  const { tables, queues } = dataflow.edges;
  return {
    version: 1,
    pipeline: topology.name,
    inputBucket: storage.inputBucket.bucketName,
    outputBucket: storage.outputBucket.bucketName,
    workBucket: storage.workBucket.bucketName,
    ledger: storage.ledger.tableName,
    finishQueueUrl: dataflow.queueOf(FINISH_STAGE).queueUrl,
    finishedTopicArn: topics.finished.topicArn,
    prefixes: Object.fromEntries(readers.map(({ name, prefix }) => [name, prefix])),
    graph: graphOf(topology),
    ...(tables.size > 0 && {
      tables: Object.fromEntries([...tables].map(([name, { tableName }]) => [name, tableName])),
    }),
    ...(queues.size > 0 && { queues: Object.fromEntries([...queues].map(([name, { queueUrl }]) => [name, queueUrl])) }),
    ...(approvalQueues && {
      approvalQueues: {
        requests: approvalQueues.requests.queueUrl,
        answers: approvalQueues.answers.queueUrl,
        receipts: approvalQueues.receipts.queueUrl,
      },
    }),
  };
}

function graphOf({ stages }: Topology): GraphEntry[] {
  const placesOf = (names: string[]) => names.map((name) => stages.findIndex((stage) => stage.name === name));
  const whole = stages.map(({ name, kind, next, writes = [] }): GraphEntry => [name, kind, placesOf(next), writes]);
  const withoutFiles = whole.map(([name, kind, next]): GraphEntry => [name, kind, next]);
  const fitting = [whole, withoutFiles].find((graph) => JSON.stringify(graph).length <= MAX_GRAPH_BYTES);
  return fitting ?? whole.map(([name, kind]) => [name, kind]);
}
