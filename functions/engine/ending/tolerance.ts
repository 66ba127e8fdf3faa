import type { Tally } from '../../../shared/ledger/tally.ts';
import type { Runtime } from '../runtime.ts';

const ALL_REJECTED = 'Every record was rejected. See rejected.jsonl for the reasons.';

/**
 * Gives the error of a run that is past its tolerance. A revision that is past it stays so, whatever else it does.
 *
 * @param allRead whether the count of rows is final. Until then no share is known.
 */
export async function pastTolerance(
  tally: Tally,
  allRead: boolean,
  { pipeline, work }: Runtime,
): Promise<string | undefined> {
  const { tolerance } = pipeline.settings;
  const { read, settled, arrived, badRows } = tally;
  const nothingCameThrough =
    allRead && settled && !arrived && tally.total('rejected') > 0 && tally.total('failed') === 0;
  // Then every row is lost, also one that went into a result that carries no source rows.
  const allLost = nothingCameThrough && tally.total('filtered') === 0;

  if (!tolerance) {
    if (!nothingCameThrough) return undefined;
    return allLost || (await badRows.count(work)) >= read ? ALL_REJECTED : undefined;
  }

  const { count = Infinity, share = Infinity } = tolerance;
  const unfiltered = nothingCameThrough && !tally.filteredBehindGather ? read - tally.total('filtered') : 0;
  const found = allLost ? read : Math.max(unfiltered, await badRows.count(work));
  const bad = Math.min(found, Math.max(read, 1));
  const counted = `${bad} of ${read} records were rejected or failed`;
  if (bad > count) return `${counted}, and the tolerance is ${count}.`;
  return allRead && bad / read > share ? `${counted}, and the tolerance is a share of ${share}.` : undefined;
}
