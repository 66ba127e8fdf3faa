import {
  Alarm,
  type AlarmProps,
  ComparisonOperator,
  MathExpression,
  Stats,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Duration } from 'aws-cdk-lib/core';
import { Construct } from 'constructs';
import type { PipelineMetric } from '../../shared/ledger/metrics.ts';
import type { Dataflow } from './dataflow.ts';
import type { PipelineMetrics } from './pipeline-metrics.ts';
import { visibilitySeconds } from './queues.ts';
import type { Worker } from './worker.ts';

export interface AlarmsProps {
  pipeline: string;
  dataflow: Dataflow;
  metrics: PipelineMetrics;
  topic: ITopic;
}

const period = Duration.minutes(5);
const LEAST_ALARMING_AGE_SECONDS = 3600;

type RunAlarm = [name: PipelineMetric, meaning: string];

const RUN_ALARMS: RunAlarm[] = [
  ['FailedRuns', 'a run failed, or ended with failed records. Its report says why.'],
  ['StalledRuns', 'an open run has stopped making progress.'],
  ['DeadLetters', 'a message ran out of deliveries. The report of its run names it.'],
];

const EXPIRY_ALARM: RunAlarm = ['ExpiredApprovals', 'an approval expired with no answer. The report lists its record.'];

type Condition = Pick<AlarmProps, 'metric'> & Partial<Pick<AlarmProps, 'threshold' | 'evaluationPeriods'>>;

/** A few alarms on runs, and up to three for each function. An idle pipeline sends no data, which is not alarming. */
export class Alarms extends Construct {
  readonly all: Alarm[] = [];

  private readonly props: AlarmsProps;

  constructor(scope: Construct, id: string, props: AlarmsProps) {
    super(scope, id);
    this.props = props;

    for (const [name, meaning] of [...RUN_ALARMS, ...(props.dataflow.approvalQueues ? [EXPIRY_ALARM] : [])]) {
      this.add(name, meaning, { metric: props.metrics.ofPipeline(name, { statistic: Stats.SUM, period }) });
    }
    for (const worker of props.dataflow.workers) {
      this.watchErrors(worker);
      // The dead-letter function has no queue of its own. What it leaves behind shows in the stages' alarms.
      const queues = props.dataflow.inboxOf(worker.name);
      if (!queues) continue;
      this.watchAge(worker, queues.queue);
      this.watchDeadLetters(worker, queues.deadLetterQueue);
    }
  }

  private watchErrors({ name, function: lambda }: Worker): void {
    this.add(`Errors-${name}`, `the function of "${name}" crashed or timed out. Its log says why.`, {
      metric: lambda.metricErrors({ statistic: Stats.SUM, period }),
    });
  }

  private watchAge({ name, settings }: Worker, queue: IQueue): void {
    // One killed invocation hides its message for a whole visibility timeout, and that alone mends itself.
    const threshold = Math.max(LEAST_ALARMING_AGE_SECONDS, 2 * visibilitySeconds(settings.timeoutSeconds));
    this.add(`Age-${name}`, `a message has waited ${Math.round(threshold / 60)} minutes for "${name}".`, {
      metric: queue.metricApproximateAgeOfOldestMessage({ statistic: Stats.MAXIMUM, period }),
      threshold,
    });
  }

  private watchDeadLetters({ name }: Worker, queue: IQueue): void {
    // A dead letter that cannot be settled is in flight nearly all the time, so visible messages alone would miss it.
    const usingMetrics = {
      waiting: queue.metricApproximateNumberOfMessagesVisible({ statistic: Stats.MAXIMUM }),
      taken: queue.metricApproximateNumberOfMessagesNotVisible({ statistic: Stats.MAXIMUM }),
    };
    this.add(`Unsettled-${name}`, `the dead-letter queue of "${name}" has held messages for 15 minutes.`, {
      metric: new MathExpression({ expression: 'waiting + taken', usingMetrics, period, label: 'Dead letters' }),
      evaluationPeriods: 3,
    });
  }

  private add(id: string, meaning: string, { metric, threshold = 1, evaluationPeriods = 1 }: Condition): void {
    const { pipeline, topic } = this.props;
    const alarm = new Alarm(this, id, {
      alarmDescription: `Pipeline "${pipeline}": ${meaning}`,
      metric,
      threshold,
      evaluationPeriods,
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    alarm.addAlarmAction(new SnsAction(topic));
    this.all.push(alarm);
  }
}
