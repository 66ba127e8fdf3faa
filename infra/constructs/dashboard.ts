import {
  AlarmStatusWidget,
  AlarmStatusWidgetSortBy,
  Dashboard,
  GraphWidget,
  type IAlarm,
  type IMetric,
  type IWidget,
  MathExpression,
  type MetricOptions,
  Stats,
  TextWidget,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Duration, Stack } from 'aws-cdk-lib/core';
import type { Construct } from 'constructs';
import { FINISH_STAGE, type StageTopology, type Topology } from '../../shared/graph/description.ts';
import type { Dataflow } from './dataflow.ts';
import type { LedgerWidgets } from './ledger-widgets.ts';
import type { PipelineMetrics } from './pipeline-metrics.ts';

export interface DashboardSources {
  topology: Topology;
  dataflow: Dataflow;
  metrics: PipelineMetrics;
  alarms: IAlarm[];
  lists: LedgerWidgets;
  /** Where the saved log queries are. */
  queryFolder: string;
}

const FULL_WIDTH = 24;
const period = Duration.minutes(1);

/** Runs and alarms at the top, then one row for each stage in the order records reach them. */
export function addDashboard(scope: Construct, sources: DashboardSources): Dashboard {
  const { topology, dataflow, metrics, alarms, lists } = sources;
  const sortBy = AlarmStatusWidgetSortBy.STATE_UPDATED_TIMESTAMP;
  return new Dashboard(scope, 'Dashboard', {
    widgets: [
      [heading(`# ${topology.name}`)],
      [heading(links(Stack.of(scope).region, sources))],
      lists.row(FULL_WIDTH),
      runRow(topology, metrics),
      [new AlarmStatusWidget({ title: 'Alarms', alarms, sortBy, width: FULL_WIDTH, height: 4 })],
      ...topology.stages.flatMap((stage) => [
        [stageHeading(stage)],
        stageRow(stage.name, dataflow.queueOf(stage.name), metrics),
      ]),
      [heading(`### ${FINISH_STAGE}`)],
      finishRow(dataflow),
      [heading('### Metrics that steps add')],
      [Stats.SUM, Stats.AVERAGE].map((statistic) => graph(statistic, FULL_WIDTH / 2, [metrics.ofSteps(statistic)])),
    ],
  });
}

function links(region: string, { dataflow, queryFolder }: DashboardSources): string {
  const home = (service: string) => `https://console.aws.amazon.com/${service}/home?region=${region}`;
  const executions = [...dataflow.stateMachines].map(
    ([stage, { stateMachineArn }]) =>
      `[Executions of ${stage}](${home('states')}#/statemachines/view/${stateMachineArn})`,
  );
  return [`[Saved log queries](${home('cloudwatch')}#logsV2:logs-insights) in ${queryFolder}`, ...executions].join(
    ' · ',
  );
}

function runRow({ stages }: Topology, metrics: PipelineMetrics): IWidget[] {
  const hasApprovals = stages.some((stage) => stage.primitive === 'wait');
  const width = FULL_WIDTH / (hasApprovals ? 4 : 3);
  const row = [
    graph(
      'Run latency (ms)',
      width,
      percentiles((options) => metrics.ofPipeline('RunLatency', options)),
    ),
    graph('Runs', width, [
      // Every run that ends emits a 0 or a 1.
      metrics.ofPipeline('FailedRuns', { statistic: Stats.SAMPLE_COUNT, label: 'Ended', period }),
      metrics.ofPipeline('FailedRuns', total('Failed or partial')),
    ]),
    graph('Stalled runs and dead letters', width, [
      metrics.ofPipeline('StalledRuns', total('Stalled runs')),
      metrics.ofPipeline('DeadLetters', total('Dead letters')),
    ]),
  ];
  if (!hasApprovals) return row;

  // The gauge is emitted only now and then, and holds its value in between.
  const usingMetrics = { waiting: metrics.ofPipeline('ApprovalsWaiting', { statistic: Stats.MAXIMUM }) };
  const waiting = new MathExpression({ expression: 'FILL(waiting, REPEAT)', usingMetrics, label: 'Waiting', period });
  return [
    ...row,
    graph('Approvals waiting', width, [waiting, metrics.ofPipeline('ExpiredApprovals', total('Expired'))]),
  ];
}

function stageRow(stage: string, queue: IQueue, metrics: PipelineMetrics): IWidget[] {
  const usingMetrics = { records: metrics.ofStage(stage, 'Records', { statistic: Stats.SUM }) };
  const rate = new MathExpression({ expression: 'records / PERIOD(records)', usingMetrics, label: 'In', period });
  return [
    graph('Records a second', 5, [rate]),
    graph(
      'Processing (ms a parcel)',
      5,
      percentiles((options) => metrics.ofStage(stage, 'ProcessingTime', options)),
    ),
    graph(
      'Queue wait (ms)',
      5,
      percentiles((options) => metrics.ofStage(stage, 'QueueWait', options)),
    ),
    backlog(queue, 5),
    graph('Rejected and failed', 4, [
      metrics.ofStage(stage, 'Rejected', total('Rejected')),
      metrics.ofStage(stage, 'Failed', total('Failed')),
    ]),
  ];
}

/** No records come into the finisher, so AWS's own metrics describe it. */
function finishRow(dataflow: Dataflow): IWidget[] {
  const finishers = dataflow.workers.filter((worker) => worker.name === FINISH_STAGE);
  const durations = finishers.flatMap((worker) => percentiles((options) => worker.function.metricDuration(options)));
  return [graph('Duration (ms)', FULL_WIDTH / 2, durations), backlog(dataflow.queueOf(FINISH_STAGE), FULL_WIDTH / 2)];
}

function backlog(queue: IQueue, width: number): IWidget {
  return graph('Backlog (messages)', width, [
    queue.metricApproximateNumberOfMessagesVisible({ label: 'Waiting', period }),
    queue.metricApproximateNumberOfMessagesNotVisible({ label: 'In flight', period }),
  ]);
}

function stageHeading({ name, kind, next }: StageTopology): IWidget {
  const onward = next.length > 0 ? ` → ${next.join(', ')}` : '';
  return heading(`### ${name} (${kind})${onward}`);
}

function heading(markdown: string): IWidget {
  return new TextWidget({ markdown, width: FULL_WIDTH, height: 1 });
}

function graph(title: string, width: number, left: IMetric[]): IWidget {
  return new GraphWidget({ title, width, height: 5, left, leftYAxis: { min: 0, showUnits: false } });
}

function percentiles(metricOf: (options: MetricOptions) => IMetric): IMetric[] {
  return ['p50', 'p99'].map((statistic) => metricOf({ statistic, label: statistic, period }));
}

function total(label: string): MetricOptions {
  return { statistic: Stats.SUM, label, period };
}
