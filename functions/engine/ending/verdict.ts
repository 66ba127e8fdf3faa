import type { Tolerance } from '../../../shared/pipeline/pipeline-options.ts';
import type { Stop } from '../../../shared/ledger/messages.ts';
import type { Report } from '../../../shared/records/report.ts';
import type { Tally } from '../../../shared/ledger/tally.ts';

/** Says how a run ended. */
export function finalReport(
  report: Report,
  tally: Tally,
  untaken: Map<string, number>,
  stop: Stop | undefined,
  tolerance: Tolerance | undefined,
): Report {
  const { errors, arrived } = tally;
  const others = errors.length > 1 ? ` There were ${errors.length - 1} more such errors.` : '';
  const error = stop?.reason ?? (errors.length > 0 ? errors[0] + others : pastTolerance(report, arrived, tolerance));
  const status = stop?.status ?? (error === undefined ? (report.failed > 0 ? 'partial' : 'succeeded') : 'failed');

  const unfinished = [...tally.unfinished].map((feed) => {
    if (feed === tally.source) return 'The file was not read to its end. The counts cover the rows that were read.';
    const left = untaken.get(feed);
    const listing = left ? ` The ${left} that waited for it count as failed, but are not in failed.jsonl.` : '';
    return `Stage "${feed}" did not finish, so what follows it is incomplete.${listing}`;
  });
  const warnings = [...report.warnings, ...unfinished];
  return { ...report, status, warnings, error: error ?? null, endedAt: new Date().toISOString() };
}

function pastTolerance(
  { read, filtered, rejected, failed }: Report,
  arrived: boolean,
  tolerance: Tolerance | undefined,
) {
  const bad = rejected + failed;
  if (!tolerance) {
    const allRejected = rejected > 0 && !arrived && filtered + failed === 0;
    return allRejected ? 'Every record was rejected. See rejected.jsonl for the reasons.' : undefined;
  }

  const { count = Infinity, share = Infinity } = tolerance;
  const counted = `${bad} of ${read} records were rejected or failed`;
  if (bad > count) return `${counted}, and the tolerance is ${count}.`;
  return bad / read > share ? `${counted}, and the tolerance is a share of ${share}.` : undefined;
}
