import { randomUUID } from 'node:crypto';
import { knownOptions, requireFunction } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { decodeEntries, encodeEntries } from '../../records/encoding.ts';
import { messageOf } from '../../records/errors.ts';
import type { Span } from '../../services/objects.ts';
import { gatherStage } from '../draft.ts';
import { hashedOrigin, type Cut, type GatherSlice, type Member, type NoResult, type SetAside } from '../gather.ts';
import type { Stage } from '../primitives.ts';
import { Roots } from '../roots.ts';
import { transformAll, TransformFailure, type Transform, type Yielded } from './passes.ts';

/** The slices after the first, which wait in the work bucket. */
interface Spills {
  stem: string;
  sizes: number[];
}

const UNREAD = 'the generator ended before it';

/** A generator cannot be resumed elsewhere, so the first slice runs all of it, and the others hand out what it made. */
export function transformStage(name: string, transform: Transform<never, unknown>, options: FunctionOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, FUNCTION_OPTIONS);
  requireFunction(`${where}: its generator`, transform);

  async function cut(slice: GatherSlice): Promise<Cut | NoResult> {
    if (slice.cursor) return handOut(slice, slice.cursor as Spills);
    const signal = AbortSignal.any([slice.signal, AbortSignal.timeout(Math.ceil(slice.deadline - Date.now()))]);
    const cutShort = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    try {
      return await Promise.race([cutShort, runAll(transform, slice, signal)]);
    } catch (error) {
      if (slice.signal.aborted) return { putOffSeconds: 0 };
      if (signal.aborted) return { failRun: `${where}: its input does not fit in its timeout. Raise that.` };
      if (error instanceof TransformFailure) return { failRun: `${where}: ${error.message}` };
      throw error;
    }
  }
  return gatherStage(name, options, 'runs a generator', { role: 'regroups', manner: 'transform', computes: true, cut });
}

const cursorAfter = (slice: number, spills: Spills) => (slice < spills.sizes.length ? spills : undefined);

async function runAll(transform: Transform<never, unknown>, slice: GatherSlice, signal: AbortSignal): Promise<Cut> {
  const passes = { input: () => slice.members(), consume: (outputs: Yielded) => pack(outputs, slice, signal) };
  const { result, taken, unread, setAside } = await transformAll(
    transform,
    { signal, logger: slice.logger, run: slice.run },
    passes,
  );

  async function* allSetAside(): AsyncGenerator<SetAside> {
    yield* [...setAside, ...result.failed];
    for await (const entry of unread) yield { entry, kind: 'filtered', reason: UNREAD };
  }
  return { roots: result.first, cursor: cursorAfter(0, result.spills), taken, setAside: allSetAside() };
}

async function pack(outputs: Yielded, slice: GatherSlice, signal: AbortSignal) {
  const spills: Spills = { stem: `${slice.run.id}/${randomUUID()}`, sizes: [] };
  const first = new Roots(slice);
  const failed: SetAside[] = [];
  let roots: Roots | undefined = first;

  async function close(full: Roots): Promise<undefined> {
    if (full === first) return;
    const bytes = spillOf(full);
    await slice.keep(`${spills.stem}-${spills.sizes.push(bytes.length)}`, bytes);
  }

  const originOf = outputOrigins();
  for await (const { value, after, amounts } of outputs) {
    signal.throwIfAborted();
    const entry = { value, row: 0, line: after?.line ?? 0, path: '' };
    try {
      // A generator may go on changing what it has yielded.
      const encoded = encodeEntries([entry]);
      (roots ??= new Roots(slice)).add({ ...decodeEntries(encoded)[0]!, path: originOf(after, encoded), amounts });
    } catch (error) {
      failed.push({ entry, kind: 'failed', reason: messageOf(error) });
    }
    if (roots?.full) roots = await close(roots);
  }
  if (roots) await close(roots);
  return { first, spills, failed };
}

/** What is yielded keeps its idempotency keys when it is the same, and comes at the same point after the same record. */
function outputOrigins(): (after: Member | undefined, content: Buffer) => string {
  let latest: Member | undefined;
  let number = 0;
  let outsideRecords = 0;
  return (after, content) => {
    if (after !== latest) [latest, number] = [after, 0];
    return hashedOrigin(after ? `${after.origin}${number++}` : String(outsideRecords++), content);
  };
}

/** A line that says where each root is, and then the roots. */
function spillOf(roots: Roots): Buffer {
  const parts = [...roots].map(([root, entries]) => ({ root, bytes: encodeEntries(entries) }));
  let end = 0;
  const index = parts.map(({ root, bytes }) => ({ root, span: [end, (end += bytes.length)] }));
  return Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...parts.map(({ bytes }) => bytes)]);
}

async function handOut(slice: GatherSlice, spills: Spills): Promise<Cut> {
  const bytes = await slice.fetch(`${spills.stem}-${slice.number}`, spills.sizes[slice.number - 1]!);
  const split = bytes.indexOf('\n');
  const index: { root: number; span: Span }[] = JSON.parse(bytes.toString('utf8', 0, split));
  const roots = new Map(
    index.map(({ root, span }) => [root, decodeEntries(bytes.subarray(split + 1).subarray(...span))]),
  );
  return { roots, cursor: cursorAfter(slice.number, spills) };
}
