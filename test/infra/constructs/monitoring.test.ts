import { build } from './built-stack.ts';
import { describe, expect, it } from 'vitest';
import { METRIC_NAMESPACE, PIPELINE_METRICS, STAGE_METRICS } from '../../../shared/ledger/metrics.ts';
import { ORDERS, READ_ONLY } from './topologies.ts';

const orders = build(ORDERS);
const readOnly = build(READ_ONLY);
const { millrace, all, text } = orders;
const widgetsOf = (built) => JSON.parse(built.propertiesOf(built.millrace.dashboard).DashboardBody).widgets;
const linesOf = (built) => widgetsOf(built).flatMap((widget) => widget.properties.metrics ?? []);

describe('dashboard', () => {
  const ours = linesOf(orders).filter(([namespace]) => namespace === METRIC_NAMESPACE);
  const statisticsOf = (name, stage) =>
    ours.filter((line) => line[1] === name && line[5] === stage).map((line) => line.at(-1).stat);

  it('shows each of our metrics, with exactly its dimensions', () => {
    const deployment = `Deployment ${millrace.deploymentName}`;
    const expected = [
      ...Object.keys(PIPELINE_METRICS).map((name) => `${name} ${deployment}`),
      ...ORDERS.stages.flatMap((stage) =>
        Object.keys(STAGE_METRICS).map((name) => `${name} ${deployment} Stage ${stage.name}`),
      ),
    ];
    expect(new Set(ours.map((line) => line.slice(1, -1).join(' ')))).toEqual(new Set(expected));
  });

  it.each(ORDERS.stages)('shows the rate, latencies and backlog of $name', ({ name }) => {
    expect(statisticsOf('Records', name)).toEqual(['Sum']);
    expect(statisticsOf('ProcessingTime', name)).toEqual(['p50', 'p99']);
    expect(statisticsOf('QueueWait', name)).toEqual(['p50', 'p99']);
    const backlog = [
      'AWS/SQS',
      'ApproximateNumberOfMessagesVisible',
      'QueueName',
      text(millrace.queueOf(name).queueName),
    ];
    expect(linesOf(orders)).toContainEqual([...backlog, expect.anything()]);
  });

  it('fills waiting approvals forward, and leaves them out where there can be none', () => {
    const { metrics } = widgetsOf(orders).find((widget) => widget.properties.title === 'Approvals waiting').properties;
    expect(metrics.map((line) => line.at(-1))).toMatchObject([
      { expression: 'FILL(waiting, REPEAT)' },
      { id: 'waiting', stat: 'Maximum' },
      { label: 'Expired', stat: 'Sum' },
    ]);
    expect(linesOf(readOnly).flat()).not.toContain('ApprovalsWaiting');
  });

  it('lists runs, and approvals with their state machines where there can be any', () => {
    const listsOf = (built) =>
      widgetsOf(built)
        .filter(({ type }) => type === 'custom')
        .map((it) => it.properties);
    const stateMachines = { review: text(millrace.stateMachineOf('review').stateMachineArn) };
    const endpoint = text(millrace.widgetFunction.functionArn);
    expect(listsOf(orders)).toMatchObject(
      ['runs', 'approvals'].map((view) => ({ endpoint, params: { view, stateMachines } })),
    );
    expect(listsOf(readOnly)).toMatchObject([{ params: { view: 'runs' } }]);
  });

  it("saves log queries over every one of the pipeline's functions", () => {
    const LogGroupNames = [...millrace.functions.values()].map((it) => text(it.logGroup.logGroupName));
    expect(all('AWS::Logs::QueryDefinition')).toMatchObject(Array(3).fill({ LogGroupNames }));
  });

  it('fills each row without wrapping', () => {
    const widths = new Map();
    for (const { y, width } of widgetsOf(orders)) widths.set(y, (widths.get(y) ?? 0) + width);
    expect(new Set(widths.values())).toEqual(new Set([24]));
  });
});

describe('alarms', () => {
  const alarms = all('AWS::CloudWatch::Alarm');
  const metrics = alarms.flatMap((alarm) => alarm.Metrics?.flatMap((query) => query.MetricStat?.Metric ?? []) ?? alarm);
  const watched = (name) => new Set(metrics.filter((it) => it.MetricName === name).map((it) => it.Dimensions[0].Value));
  const stages = ['read', 'price', 'review', 'totals', 'finish'];
  const namesOf = (queues) => new Set(queues.map((queue) => text(queue.queueName)));

  it('all go to the alarm topic, and are quiet while nothing runs', () => {
    const expected = { AlarmActions: [text(millrace.alarmTopic.topicArn)], TreatMissingData: 'notBreaching' };
    expect(alarms).toMatchObject(Array(23).fill(expected));
  });

  it('fire on the first failed run, stalled run, dead letter or expired approval', () => {
    expect(alarms.filter((alarm) => alarm.Namespace === METRIC_NAMESPACE)).toMatchObject(
      ['FailedRuns', 'StalledRuns', 'DeadLetters', 'ExpiredApprovals'].map((MetricName) => ({
        MetricName,
        Dimensions: [{ Name: 'Deployment', Value: millrace.deploymentName }],
        Statistic: 'Sum',
        ComparisonOperator: 'GreaterThanOrEqualToThreshold',
        Threshold: 1,
      })),
    );
  });

  it("watch every function's errors", () => {
    expect(watched('Errors')).toEqual(new Set([...millrace.functions.values()].map((it) => text(it.functionName))));
  });

  it('watch the age of the queues that we read, and of no outbound queue', () => {
    const queues = [...stages.map((name) => millrace.queueOf(name)), millrace.approvalQueues.answers];
    expect(watched('ApproximateAgeOfOldestMessage')).toEqual(namesOf(queues));
  });

  it('give a slow stage time for a redelivery before its age counts', () => {
    const thresholdOf = (name) =>
      alarms.find((alarm) => alarm.Dimensions?.[0].Value === text(millrace.queueOf(name).queueName)).Threshold;
    expect([thresholdOf('read'), thresholdOf('price')]).toEqual([3600, 4800]);
  });

  it('watch every dead-letter queue for messages, waiting or in flight', () => {
    const queues = [...stages.map((name) => millrace.deadLetterQueueOf(name)), millrace.approvalQueues.deadAnswers];
    expect(watched('ApproximateNumberOfMessagesVisible')).toEqual(namesOf(queues));
    expect(watched('ApproximateNumberOfMessagesNotVisible')).toEqual(namesOf(queues));
  });
});
