import { PRICE_BASIS } from './prices.ts';
import type { Template } from './template/assembly.ts';
import { Stack } from './template/stack.ts';

/** How many a stack has of each thing that AWS bills by the month. */
export interface IdleResources {
  polledQueues: number;
  /** A metric counts once for each alarm that reads it. */
  alarmMetrics: number;
  compositeAlarms: number;
  dashboards: number;
  keys: number;
  /** The distinct metrics outside AWS's own namespaces that dashboards and alarms name. */
  customMetrics: number;
}

interface Metric {
  Namespace?: string;
  MetricName?: string;
  Dimensions?: { Name: string; Value: string }[];
}

interface AlarmProperties extends Metric {
  Metrics?: { MetricStat?: { Metric: Metric } }[];
}

interface DashboardBody {
  widgets: { properties?: { metrics?: unknown[][] } }[];
}

/** A metric as a dashboard spells it: the namespace, the name, then each dimension's name and value. */
type MetricPath = string[];

export function readIdleResources(template: Template): IdleResources {
  const stack = new Stack({ name: 'priced', region: PRICE_BASIS.region, template, assets: new Map() }, '');
  const triggers = stack.resources<{ Enabled?: boolean; EventSourceArn?: string }>('AWS::Lambda::EventSourceMapping');
  const polling = triggers.filter(({ properties }) => properties.Enabled !== false);
  const dashboards = stack.resources<{ DashboardBody: string }>('AWS::CloudWatch::Dashboard');

  const watched = stack.resources<AlarmProperties>('AWS::CloudWatch::Alarm').flatMap((alarm) => read(alarm.properties));
  const shown = dashboards.flatMap(({ properties }) => drawn(JSON.parse(properties.DashboardBody)));
  const custom = [...watched, ...shown].filter(([namespace]) => !namespace?.startsWith('AWS/'));

  return {
    polledQueues: polling.filter(({ properties }) => properties.EventSourceArn?.includes(':sqs:')).length,
    alarmMetrics: watched.length,
    compositeAlarms: stack.resources('AWS::CloudWatch::CompositeAlarm').length,
    dashboards: dashboards.length,
    keys: stack.resources('AWS::KMS::Key').length,
    customMetrics: new Set(custom.map((path) => JSON.stringify(path))).size,
  };
}

/** CDK sorts a metric's dimensions by name, in alarms as in dashboards, so equal metrics have equal paths. */
function read(alarm: AlarmProperties): MetricPath[] {
  const metrics = alarm.Metrics?.flatMap(({ MetricStat }) => MetricStat?.Metric ?? []) ?? [alarm];
  return metrics.map(({ Namespace = '', MetricName = '', Dimensions = [] }) => [
    Namespace,
    MetricName,
    ...Dimensions.flatMap(({ Name, Value }) => [Name, Value]),
  ]);
}

function drawn({ widgets }: DashboardBody): MetricPath[] {
  const lines = widgets.flatMap(({ properties }) => properties?.metrics ?? []);
  // A line may end in its options, and an expression has nothing else.
  return lines.map((line) => line.filter((part) => typeof part === 'string')).filter((path) => path.length > 0);
}
