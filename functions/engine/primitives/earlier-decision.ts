import { createHash } from 'node:crypto';
import { checkSchema } from '../../../shared/formats/check-schema.ts';
import { approvalIdOf } from '../../../shared/ledger/items/approvals.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { encodeEntries } from '../../../shared/records/encoding.ts';
import { hasOrigin, type Entry } from '../../../shared/records/entry.ts';
import { roleOf, type Decision, type WaitStage } from '../../../shared/stages/primitives.ts';
import type { Runtime } from '../runtime.ts';

/** The answer that an earlier revision got about this very record. It also leaves word of this approval for later ones. */
export async function earlierDecision(
  parcel: Parcel,
  entry: Entry,
  { reply }: WaitStage,
  runtime: Runtime,
): Promise<Decision | undefined> {
  const others = await runtime.approvals.othersAbout(
    subjectOf(parcel, entry, runtime),
    approvalIdOf(parcel),
    parcel.run,
  );
  const latestFirst = others.toSorted((a, b) => b.parcel.run.revision - a.parcel.run.revision);

  for (const { decision } of latestFirst) {
    if (decision?.outcome === 'rejected') return decision;
    if (decision?.outcome !== 'approved') continue;
    // A reply that does not fit has failed its record, and would do so for ever.
    const fits = !reply || !('reason' in (await checkSchema(reply, JSON.parse(decision.reply ?? 'null'))));
    if (fits) return decision;
  }
  return undefined;
}

/** The same in every revision for a record that is unchanged. */
function subjectOf({ stage, address, root }: Parcel, { value, row, path }: Entry, { pipeline }: Runtime): string {
  const { feed, generation, slice } = address;
  // A summary that was made again can look the same, and stand for other records.
  const movable = hasOrigin(path) && roleOf(pipeline.stage(feed)) !== 'summary';
  return createHash('sha256')
    .update(JSON.stringify([stage, path, ...(movable ? [] : [feed, generation, slice, root, row])]))
    .update(encodeEntries([{ value, row: 0, line: 0, path: '' }]))
    .digest('hex')
    .slice(0, 32);
}
