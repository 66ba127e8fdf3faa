import { randomUUID } from 'node:crypto';
import { knownOptions, oneOf, requireFunction } from '../../graph/definition-error.ts';
import { FUNCTION_OPTIONS, type FunctionOptions } from '../../graph/function-options.ts';
import { decodeEntries, encodeEntries } from '../../records/encoding.ts';
import { messageOf } from '../../records/errors.ts';
import type { Span } from '../../services/objects.ts';
import { gatherStage } from '../draft.ts';
import { leadsToEffect } from '../effects.ts';
import type { Cut, GatherSlice, NoResult, SetAside } from '../gather.ts';
import type { Graph, Stage } from '../primitives.ts';
import { Roots } from '../roots.ts';
import { outputOrigins } from './origins.ts';
import type { Transform, Yielded } from './pass.ts';
import { transformAll, TransformFailure, type OnThrow } from './passes.ts';

export interface TransformOptions extends FunctionOptions {
  /**
   * What a throw does. With `'fail'` the record that the generator took last is failed or rejected, and it starts over
   * without that one. With `'fail-run'` the run fails, and nothing that it yielded goes on.
   * @default `'fail'`, with a warning if an effect follows
   */
  onError?: OnThrow;
}

/** The slices after the first, which wait in the work bucket. */
interface Spills {
  stem: string;
  sizes: number[];
}

const UNREAD = 'the generator ended before it';
const SAY_WHICH =
  "Give it onError: 'fail-run' if a throw means a bad file, or onError: 'fail' if it means a bad record.";

/** A generator cannot be resumed elsewhere, so the first slice runs all of it, and the others hand out what it made. */
export function transformStage(name: string, transform: Transform<never, unknown>, options: TransformOptions): Stage {
  const where = `Stage "${name}"`;
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'onError']);
  const { onError } = options;
  if (onError !== undefined) oneOf(`${where}: onError`, onError, ['fail', 'fail-run']);
  requireFunction(`${where}: its generator`, transform);

  async function cut(slice: GatherSlice): Promise<Cut | NoResult> {
    if (slice.cursor) return handOut(slice, slice.cursor as Spills);
    const signal = AbortSignal.any([slice.signal, AbortSignal.timeout(Math.ceil(slice.deadline - Date.now()))]);
    const cutShort = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    try {
      return await Promise.race([cutShort, runAll(transform, onError, slice, signal)]);
    } catch (error) {
      if (slice.signal.aborted) return { putOffSeconds: 0 };
      if (signal.aborted) return { failRun: `${where}: its input does not fit in its timeout. Raise that.` };
      if (error instanceof TransformFailure) return { failRun: `${where}: ${error.message}` };
      throw error;
    }
  }
  const stage = gatherStage(name, options, 'runs a generator', {
    role: 'regroups',
    manner: 'transform',
    computes: true,
    mayMakeWholes: true,
    cut,
  });
  const warnings = (graph: Graph) =>
    onError === undefined && leadsToEffect(stage, graph)
      ? [
          `if it throws, it starts over without the record that it took last, and the rest have their effects. ${SAY_WHICH}`,
        ]
      : [];
  return { ...stage, warnings };
}

const cursorAfter = (slice: number, spills: Spills) => (slice < spills.sizes.length ? spills : undefined);

async function runAll(
  transform: Transform<never, unknown>,
  onError: OnThrow | undefined,
  slice: GatherSlice,
  signal: AbortSignal,
): Promise<Cut> {
  const passes = { onError, input: () => slice.members(), consume: (outputs: Yielded) => pack(outputs, slice, signal) };
  const { result, taken, unread, setAside } = await transformAll(
    transform,
    { signal, logger: slice.logger, run: slice.run },
    passes,
  );

  async function* allSetAside(): AsyncGenerator<SetAside> {
    yield* [...setAside, ...result.failed];
    for await (const entry of unread) yield { entry, kind: 'filtered', reason: UNREAD };
  }
  const finding = `Stage "${slice.stage}" threw, and went on to its effects without the record that it took last`;
  const isInDoubt = onError === undefined && slice.beforeEffects && setAside.length > 0;
  const doubts = isInDoubt ? [{ finding, advice: SAY_WHICH }] : [];
  return { roots: result.first, cursor: cursorAfter(0, result.spills), taken, setAside: allSetAside(), doubts };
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

  const originOf = outputOrigins(slice);
  for await (const { value, after, from } of outputs) {
    signal.throwIfAborted();
    const carried = { line: from?.line ?? 0, amounts: from?.amounts, sources: from?.sources };
    try {
      // A generator may go on changing what it has yielded.
      const encoded = encodeEntries([{ value, row: 0, line: 0, path: '' }]);
      const path = originOf(value, encoded, after);
      (roots ??= new Roots(slice)).add({ ...decodeEntries(encoded)[0]!, path, ...carried });
    } catch (error) {
      failed.push({ entry: { value, ...carried }, kind: 'failed', reason: messageOf(error) });
    }
    if (roots?.full) roots = await close(roots);
  }
  if (roots) await close(roots);
  return { first, spills, failed };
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
