import { randomUUID } from 'node:crypto';
import type { Amount } from '../../shared/runs/amounts.ts';
import type { Commit, Result } from '../../shared/runs/commit.ts';
import { decodeEntries, encodeEntries } from '../../shared/runs/encoding.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import type { Transform } from '../../shared/steps/gathering.ts';
import { messageOf } from '../../shared/steps/step.ts';
import { transformAll, TransformFailure, UNREAD } from '../../shared/steps/transforming.ts';
import type { Outcome } from '../runtime/deliver.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Pace } from '../runtime/pace.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { membersOf, outputOrigins, type Member } from './members.ts';
import { Roots, type Casualty } from './roots.ts';

/** The slices after the first, which wait in the work bucket. */
interface Spills {
  stem: string;
  sizes: number[];
}

type Outputs = AsyncIterable<{ value: unknown; after: Member | undefined; amounts: Amount[] | undefined }>;

/** A generator cannot be resumed elsewhere, so the first slice runs all of it, and the others hand out what it made. */
export function transforming(transform: Transform<never, unknown>, runtime: Runtime): Cut {
  const { work, logger } = runtime;
  const nextOf = (spills: Spills, slice: number) => (slice < spills.sizes.length ? { cursor: spills } : null);

  async function pack(outputs: Outputs, slice: Parcel, pace: Pace, signal: AbortSignal) {
    const spills: Spills = { stem: `${slice.run.id}/${randomUUID()}`, sizes: [] };
    const first = new Roots(slice, pace);
    const casualties: Casualty[] = [];
    let roots: Roots | undefined = first;

    async function close(full: Roots): Promise<undefined> {
      if (full === first) return;
      const { commit, blob } = full.build(null);
      const bytes = Buffer.concat([Buffer.from(`${JSON.stringify(commit.children)}\n`), blob]);
      await work.put(`${spills.stem}-${spills.sizes.push(bytes.length)}`, bytes);
    }

    const originOf = outputOrigins();
    for await (const { value, after, amounts } of outputs) {
      signal.throwIfAborted();
      const entry = { value, row: 0, line: after?.line ?? 0, path: '' };
      try {
        // A generator may go on changing what it has yielded.
        const encoded = encodeEntries([entry]);
        (roots ??= new Roots(slice, pace)).add({
          ...decodeEntries(encoded)[0]!,
          path: originOf(after, encoded),
          amounts,
        });
      } catch (error) {
        casualties.push({ entry, kind: 'failed', reason: messageOf(error) });
      }
      if (roots?.full) roots = await close(roots);
    }
    if (roots) await close(roots);
    return { first, spills, casualties };
  }

  async function runAll(slice: Parcel, pace: Pace, signal: AbortSignal): Promise<Result> {
    const { id, revision, source } = slice.run;
    const run = { id, revision, source: { bucket: source.bucket, key: source.key, bytes: source.bytes } };
    const { result, taken, unread, setAside } = await transformAll(
      transform,
      { signal, logger, run },
      {
        input: () => membersOf(slice, pace.plan, runtime),
        consume: (outputs) => pack(outputs, slice, pace, signal),
      },
    );

    const casualties = [...setAside.map(({ member, ...why }) => ({ entry: member, ...why })), ...result.casualties];
    const built = result.first.build(nextOf(result.spills, 0), { taken, casualties });
    if (unread > 0) countUnread(built.commit, unread);
    return built;
  }

  async function handOut(slice: Parcel, spills: Spills): Promise<Result> {
    const number = slice.address.slice;
    const bytes = await work.read({ key: `${spills.stem}-${number}` }, [0, spills.sizes[number - 1]!]);
    const split = bytes.indexOf('\n');
    const { commit } = new ResultBuilder(slice);
    Object.assign(commit, { children: JSON.parse(bytes.toString('utf8', 0, split)), next: nextOf(spills, number) });
    return { commit, blob: bytes.subarray(split + 1) };
  }

  return async (slice, pace, shift): Promise<Outcome> => {
    if (pace.cursor) return handOut(slice, pace.cursor as Spills);
    const failRun = (reason: string) => ({ failRun: `Stage "${slice.stage}": ${reason}` });
    const signal = AbortSignal.any([shift.signal, AbortSignal.timeout(Math.ceil(shift.deadline - Date.now()))]);
    const cutShort = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    try {
      return await Promise.race([cutShort, runAll(slice, pace, signal)]);
    } catch (error) {
      if (shift.signal.aborted) return { putOffSeconds: 0 };
      if (signal.aborted) return failRun('its input does not fit in its timeout. Raise that.');
      if (error instanceof TransformFailure) return failRun(error.message);
      throw error;
    }
  };
}

function countUnread(commit: Commit, unread: number): void {
  commit.counts.in += unread;
  commit.counts.filtered += unread;
  commit.reasons = { [UNREAD]: unread };
}
