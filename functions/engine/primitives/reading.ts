import { createFileReader, type FileReader } from '../../../shared/formats/file-reader.ts';
import type { Cursor, Layout } from '../../../shared/formats/reading.ts';
import type { Parcel, RunRef } from '../../../shared/ledger/parcel.ts';
import { LARGEST_INLINE } from '../../../shared/ledger/work-bucket.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import type { Entry } from '../../../shared/records/entry.ts';
import type { Span } from '../../../shared/services/objects.ts';
import type { FileSource } from '../../../shared/stages/primitives.ts';
import { checkWith } from '../../../shared/steps/kinds/validate.ts';
import type { ReadyStep } from '../../../shared/steps/running/walk.ts';
import { withPolicy } from '../../../shared/steps/running/with-policy.ts';
import type { Work } from '../parcels/deliver.ts';
import type { Cutter } from '../parcels/feed.ts';
import { readSource, sourceFile } from '../parcels/source-file.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import { upstreamUnitsOf, withMajorUnits, type UpstreamUnits } from './upstream-units.ts';

interface Load {
  bytes: Buffer;
  layout: Layout;
  units: UpstreamUnits | undefined;
}

const SEGMENT_BYTES = 2 ** 20;

/** A little more than the slices before it had on average. In a compressed file the offset says nothing of that. */
function likelyBytes({ address }: Parcel, { shape }: Layout, from: Cursor | undefined): number {
  const isPlainText = 'gzip' in shape && !shape.gzip;
  return from && isPlainText ? Math.ceil((1.02 * from.offset) / address.slice) : 0;
}

/** Only finding where records start is done in order. Parsing and checking them is the work of each root parcel. */
export class Reading implements Work<Load> {
  readonly #stage: FileSource;
  readonly #reader: FileReader;
  readonly #runtime: Runtime;
  #latest: { runId: string; layout: Layout } | undefined;
  #upstream: { runId: string; units: UpstreamUnits | undefined } | undefined;

  constructor(stage: FileSource, runtime: Runtime) {
    this.#stage = stage;
    this.#reader = createFileReader(stage.file.schema, stage.file.options, stage.file.manyWriters);
    this.#runtime = runtime;
  }

  readonly cut: Cutter = async (slice, { sliceSize, parcelSize, cursor }, { lastStart, signal }) => {
    const { objects } = this.#runtime;
    const { run, stage, gathers } = slice;
    const layout = await this.#layoutOf(run);
    const limits = { records: parcelSize, bytes: SEGMENT_BYTES };
    const result = resultFor(slice, this.#runtime);
    const { commit } = result;
    commit.next = null;

    const from = cursor as Cursor | undefined;
    const file = sourceFile(objects, run.source, likelyBytes(slice, layout, from));
    const segments = this.#reader.cut(file, layout, from, limits);
    for await (const { bytes, start, line, meta, next } of segments) {
      const inFile = start !== undefined && bytes.length > LARGEST_INLINE;
      const range: Span | undefined = inFile ? [start, start + bytes.length] : undefined;
      const label = { stage, root: commit.children.length, gathers, sole: gathers, records: 0 };
      const span = range ? undefined : result.store(Buffer.from(bytes));
      commit.children.push({ ...label, lines: [line, next?.line ?? line], segment: { line, meta, range }, span });

      const full = commit.children.length === sliceSize || Date.now() >= lastStart || signal.aborted;
      if (next && full) {
        commit.next = { cursor: next };
        break;
      }
    }
    return result.build();
  };

  async load({ run, segment, payload }: Parcel): Promise<Load> {
    const { objects, work } = this.#runtime;
    const fetching = segment?.range ? readSource(objects, run.source, segment.range) : work.payloadOf(payload);
    const [bytes, layout] = await Promise.all([fetching, this.#layoutOf(run)]);
    if (this.#upstream?.runId !== run.id)
      this.#upstream = { runId: run.id, units: await upstreamUnitsOf(run.source, this.#stage, this.#runtime) };
    return { bytes, layout, units: this.#upstream.units };
  }

  decode({ bytes, layout, units }: Load, { segment }: Parcel): Entry[] {
    if (!segment) return decodeEntries(bytes);
    const parsed = this.#reader.parse({ bytes, line: segment.line, meta: segment.meta, next: undefined }, layout);
    const rows: ReturnType<typeof withMajorUnits> = units ? withMajorUnits(parsed, units, this.#stage) : parsed;
    return rows.map(({ value, line, problem, doubts, amounts }, row) => ({
      value,
      row,
      line,
      path: '',
      problem,
      doubts,
      amounts,
    }));
  }

  steps({ layout }: Load): ReadyStep[] {
    const name = 'schema';
    return [
      { name, run: withPolicy({ name, step: checkWith(this.#reader.checker(layout)) }), money: this.#stage.money },
    ];
  }

  async #layoutOf(run: RunRef): Promise<Layout> {
    if (this.#latest?.runId === run.id) return this.#latest.layout;
    const { runs, objects } = this.#runtime;
    const layout =
      (await runs.layout(run.id)) ??
      (await runs.keepLayout(run, await this.#reader.survey(sourceFile(objects, run.source))));
    this.#latest = { runId: run.id, layout };
    return layout;
  }
}
