import { count, figure } from './markdown.ts';

const times = (value) => `${figure(value)}×`;
const dollars = (value) => `$${figure(value)}`;
const unit = (name) => (value) => `${figure(value)} ${name}`;

const BOUNDS = {
  'at least': (value, limit) => value >= limit,
  'at most': (value, limit) => value <= limit,
  under: (value, limit) => value < limit,
};

/** Each figure beside its target. The targets are set for a million rows. */
export function targetsOf({ plainLoop, perRecord, batched, millrace, millraceOnATenth: tenth }, latency) {
  const ratios = {
    speedVsPerRecord: millrace.rowsPerSecond / perRecord.rowsPerSecond,
    costVsPerRecord: perRecord.perMillionRows.usd / millrace.perMillionRows.usd,
    speedVsBatched: millrace.rowsPerSecond / batched.rowsPerSecond,
    cpuVsPlainLoop: millrace.cpuSeconds / plainLoop.cpuSeconds,
  };
  const { tenRowSeconds, startUp } = latency;
  const smaller = `that at ${count(tenth.rows)} rows`;

  const targets = [
    ['`speedVsPerRecord`', ratios.speedVsPerRecord, 'at least', 100, times],
    ['`costVsPerRecord`', ratios.costVsPerRecord, 'at least', 200, times],
    ['`speedVsBatched`', ratios.speedVsBatched, 'at least', 1, times],
    ['`cpuVsPlainLoop`', ratios.cpuVsPlainLoop, 'at most', 2, times],
    ['AWS requests per 1,000 rows', millrace.perMillionRows.requests / 1000, 'at most', 8, figure],
    ['Estimated cost per million rows', millrace.perMillionRows.usd, 'at most', 0.01, dollars],
    ['Peak memory of any function', millrace.peakMb, 'under', 256, unit('MB')],
    [`Peak memory against ${smaller}`, millrace.peakMb / tenth.peakMb, 'at most', 1.25, times],
    [`Time against ${smaller}`, millrace.seconds / tenth.seconds, 'at most', 11, times],
    ['Ten rows on a warm stack, upload to report', tenRowSeconds, 'under', 1, unit('s')],
    ["A stage's start-up against a bare handler's", startUp.stage.ms / startUp.bare.ms, 'at most', 1.25, times],
  ].map(([name, value, bound, limit, show]) => ({
    name,
    value,
    shown: show(value),
    target: `${bound} ${show(limit)}`,
    met: BOUNDS[bound](value, limit),
  }));
  return { ratios, targets };
}
