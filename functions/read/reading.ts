import { createFileReader, type FileReader } from '../../shared/formats/file-reader.ts';
import type { Cursor, Layout } from '../../shared/formats/reading.ts';
import type { ReadStage } from '../../shared/pipeline/graph.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel, RunRef, Span } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { LARGEST_INLINE } from '../../shared/runs/work-bucket.ts';
import { checkWith } from '../../shared/steps/validate.ts';
import type { ReadyStep } from '../../shared/steps/walk.ts';
import { withPolicy } from '../../shared/steps/with-policy.ts';
import type { Work } from '../parcels/work.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { fedUnitsOf, withMajorUnits, type FedUnits } from './fed-amounts.ts';
import { readSource, sourceFile } from './source-file.ts';

interface Load {
  bytes: Buffer;
  layout: Layout;
  units: FedUnits | undefined;
}

const SEGMENT_BYTES = 2 ** 20;

/** A little more than the slices before it had on average. In a compressed file the offset says nothing of that. */
function likelyBytes({ address }: Parcel, { shape }: Layout, from: Cursor | undefined): number {
  const isPlainText = 'gzip' in shape && !shape.gzip;
  return from && isPlainText ? Math.ceil((1.02 * from.offset) / address.slice) : 0;
}

/** Only finding where records start is done in order. Parsing and checking them is the work of each root parcel. */
export class Reading implements Work<Load> {
  readonly inFlight = 10;
  readonly #stage: ReadStage;
  readonly #reader: FileReader;
  readonly #runtime: Runtime;
  #latest: { runId: string; layout: Layout } | undefined;
  #fed: { runId: string; units: FedUnits | undefined } | undefined;

  constructor(stage: ReadStage, runtime: Runtime) {
    this.#stage = stage;
    this.#reader = createFileReader(stage.schema, stage.options, stage.intake !== undefined);
    this.#runtime = runtime;
  }

  readonly cut: Cut = async (slice, { plan, parcelSize, cursor }, { lastStart, signal }) => {
    const { s3 } = this.#runtime;
    const { run, stage, gathers } = slice;
    const layout = await this.#layoutOf(run);
    const limits = { records: parcelSize, bytes: SEGMENT_BYTES };
    const result = new ResultBuilder(slice);
    const { commit } = result;
    commit.next = null;

    const from = cursor as Cursor | undefined;
    const file = sourceFile(s3, run.source, likelyBytes(slice, layout, from));
    const segments = this.#reader.cut(file, layout, from, limits);
    for await (const { bytes, start, line, meta, next } of segments) {
      const inFile = start !== undefined && bytes.length > LARGEST_INLINE;
      const range: Span | undefined = inFile ? [start, start + bytes.length] : undefined;
      const label = { stage, root: commit.children.length, gathers, sole: gathers, records: 0 };
      const span = range ? undefined : result.store(Buffer.from(bytes));
      commit.children.push({ ...label, lines: [line, next?.line ?? line], segment: { line, meta, range }, span });

      const full = commit.children.length === plan.sliceSize || Date.now() >= lastStart || signal.aborted;
      if (next && full) {
        commit.next = { cursor: next };
        break;
      }
    }
    return result.build();
  };

  async load({ run, segment, cargo }: Parcel): Promise<Load> {
    const { s3, work } = this.#runtime;
    const fetching = segment?.range ? readSource(s3, run.source, segment.range) : work.unload(cargo);
    const [bytes, layout] = await Promise.all([fetching, this.#layoutOf(run)]);
    if (this.#fed?.runId !== run.id)
      this.#fed = { runId: run.id, units: await fedUnitsOf(run.source, this.#stage, s3) };
    return { bytes, layout, units: this.#fed.units };
  }

  entries({ bytes, layout, units }: Load, { segment }: Parcel): Entry[] {
    if (!segment) return decodeEntries(bytes);
    const parsed = this.#reader.parse({ bytes, line: segment.line, meta: segment.meta, next: undefined }, layout);
    const rows = units ? withMajorUnits(parsed, units, this.#stage) : parsed;
    return rows.map(({ value, line, problem, doubts }, row) => ({ value, row, line, path: '', problem, doubts }));
  }

  steps({ layout }: Load): ReadyStep[] {
    const name = 'schema';
    return [
      { name, run: withPolicy({ name, step: checkWith(this.#reader.checker(layout)) }), money: this.#stage.money },
    ];
  }

  async #layoutOf(run: RunRef): Promise<Layout> {
    if (this.#latest?.runId === run.id) return this.#latest.layout;
    const { runs, s3 } = this.#runtime;
    const layout =
      (await runs.layout(run.id)) ??
      (await runs.keepLayout(run, await this.#reader.survey(sourceFile(s3, run.source))));
    this.#latest = { runId: run.id, layout };
    return layout;
  }
}
