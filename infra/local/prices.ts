const THOUSAND = 1e3;
const MILLION = 1e6;

/** When the prices were written down, and where they hold. */
export const PRICE_BASIS = { date: '2026-12-21', region: 'us-east-1' } as const;

/**
 * Estimates of AWS's list prices, in US dollars for one unit: the first tier, without free allowances. Most come from
 * third parties' copies of AWS's price pages, and none has been compared with a bill.
 */
export const PRICES = {
  /** On a standard queue, for each started 64 KB. */
  sqsRequest: 0.4 / MILLION,
  snsRequest: 0.5 / MILLION,
  lambdaInvocation: 0.2 / MILLION,
  /** On arm64. */
  lambdaGbSecond: 0.000_013_333_4,
  s3PutOrList: 0.005 / THOUSAND,
  s3Get: 0.0004 / THOUSAND,
  dynamodbWriteUnit: 0.625 / MILLION,
  dynamodbReadUnit: 0.125 / MILLION,
  /** In a Standard state machine. */
  stateTransition: 0.000_025,
  logGbIngested: 0.5,
  logGbMonth: 0.03,
  metricMonth: 0.3,
  dashboardMonth: 3,
  /** For each metric that an alarm reads. */
  alarmMetricMonth: 0.1,
  compositeAlarmMonth: 0.5,
  kmsKeyMonth: 1,
} as const;
