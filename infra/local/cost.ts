import { PRICES } from './prices.ts';
import { readIdleResources } from './idle-resources.ts';
import type { Template } from './template/assembly.ts';
import type { FunctionUsage, Usage } from './usage.ts';

export { PRICE_BASIS } from './prices.ts';

export interface CostLine {
  item: string;
  quantity: number;
  unit: string;
  usd: number;
}

/** An estimate from list prices. Items of which nothing is used have no line. */
export interface CostEstimate {
  totalUsd: number;
  lines: CostLine[];
}

const BYTES_PER_GB = 1024 ** 3;
const MB_PER_GB = 1024;

/** Five long polls of 20 s each, all month. */
const EMPTY_POLLS_A_MONTH = 650_000;

const S3_GETS = /^(Get|Head)/;
const S3_FREE = /^(Delete|Abort)/;

/**
 * What the counted work would cost on AWS. It leaves out stored objects, writes to indexes and the idle cost.
 *
 * @example
 * const { totalUsd, lines } = estimateCost(cloud.usage());
 */
export function estimateCost(usage: Usage): CostEstimate {
  const calls = (service: string, counts: (operation: string) => boolean = () => true) =>
    sum(Object.entries(usage.operations[service] ?? {}).map(([operation, count]) => (counts(operation) ? count : 0)));
  const s3Gets = calls('s3', (operation) => S3_GETS.test(operation));
  const s3Puts = calls('s3', (operation) => !S3_GETS.test(operation) && !S3_FREE.test(operation));

  // The local cloud warms every function. On AWS, one that is never invoked never starts.
  const invoked = Object.values(usage.functions).filter(({ invocations }) => invocations > 0);
  const invocations = sum(invoked.map((lambda) => lambda.invocations));
  const logGb = sum(invoked.map(({ logBytes }) => logBytes)) / BYTES_PER_GB;

  return estimate([
    line('Lambda invocations', invocations, 'invocations', PRICES.lambdaInvocation),
    line('Lambda time', sum(invoked.map(gbSeconds)), 'GB-seconds', PRICES.lambdaGbSecond),
    line('SQS', usage.sqsUnits, 'requests', PRICES.sqsRequest),
    line('S3 writes and listings', s3Puts, 'requests', PRICES.s3PutOrList),
    line('S3 reads', s3Gets, 'requests', PRICES.s3Get),
    line('DynamoDB writes', usage.dynamodbWriteUnits, 'units', PRICES.dynamodbWriteUnit),
    line('DynamoDB reads', usage.dynamodbReadUnits, 'units', PRICES.dynamodbReadUnit),
    line('Step Functions', usage.stateTransitions, 'transitions', PRICES.stateTransition),
    line('SNS', calls('sns'), 'requests', PRICES.snsRequest),
    line('Logs, kept for a month', logGb, 'GB', PRICES.logGbIngested + PRICES.logGbMonth),
  ]);
}

/**
 * What a stack costs in a month apart from its runs. CloudWatch bills a custom metric only for the hours in which it
 * gets data, so that line is the most it can be, and a stack with no runs at all is spared it.
 *
 * @example
 * const { totalUsd } = idleCostPerMonth(readAssembly(assemblyDir, stackName).template);
 */
export function idleCostPerMonth(template: Template): CostEstimate {
  const idle = readIdleResources(template);
  return estimate([
    line('Polling of empty queues', idle.polledQueues, 'queues', EMPTY_POLLS_A_MONTH * PRICES.sqsRequest),
    line('Alarms', idle.alarmMetrics, 'watched metrics', PRICES.alarmMetricMonth),
    line('Composite alarms', idle.compositeAlarms, 'alarms', PRICES.compositeAlarmMonth),
    line('Dashboards', idle.dashboards, 'dashboards', PRICES.dashboardMonth),
    line('KMS keys', idle.keys, 'keys', PRICES.kmsKeyMonth),
    line('Custom metrics, if used every hour', idle.customMetrics, 'metrics', PRICES.metricMonth),
  ]);
}

/** Lambda bills start-up as it does invocations. */
function gbSeconds({ memoryMb, wallMs, initMs }: FunctionUsage): number {
  return (memoryMb / MB_PER_GB) * ((wallMs + initMs) / 1000);
}

function line(item: string, quantity: number, unit: string, unitUsd: number): CostLine {
  return { item, quantity, unit, usd: quantity * unitUsd };
}

function estimate(lines: CostLine[]): CostEstimate {
  return { totalUsd: sum(lines.map(({ usd }) => usd)), lines: lines.filter(({ quantity }) => quantity > 0) };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
