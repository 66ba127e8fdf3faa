import { Doubts } from '../records/doubts.ts';
import { compareText } from '../records/entry.ts';
import type { Counts, Report, StageCounts } from '../records/report.ts';
import { fileOf } from '../stages/output.ts';
import { noCounts, PIECES } from './commit.ts';
import { FIRST_FORMAT } from './format.ts';
import type { RunItem } from './items/runs.ts';
import type { RunRef } from './parcel.ts';
import type { Feed, Plan } from './plan.ts';
import type { Services } from './services.ts';
import { headsOf, interleaving, piecesByRoot, readSlices, type PieceRef, type Slice } from './slices.ts';
import { TableVersions } from './table-versions.ts';

/** Adds up a run's commits. */
export class Tally {
  /** For each name of piece, the groups to join, in source order. */
  readonly pieces = new Map<string, PieceRef[][]>();
  readonly errors: string[] = [];
  /** The feeds that have not been cut or parsed to their end. */
  readonly unfinished = new Set<string>();
  /** Whether any record of the source got to an output, a reduce or the end of a sink. */
  arrived = false;
  readonly #plan: Plan;
  readonly #stages: Map<string, Counts>;
  /** For each gather, the records that were left for it and that it has not taken. */
  readonly #untaken = new Map<string, number>();
  readonly #doubts = new Doubts();
  readonly #tables = new TableVersions();
  readonly #reasons = new Map<string, number>();

  private constructor(plan: Plan) {
    this.#plan = plan;
    this.#stages = new Map(plan.stages.map((name) => [name, noCounts()]));
  }

  static async of(run: RunRef, plan: Plan, { parcels }: Services): Promise<Tally> {
    const tally = new Tally(plan);
    for (const feed of plan.feeds) {
      let ended = false;
      for await (const slice of readSlices(parcels, run, feed)) {
        tally.#add(feed, slice);
        tally.#noteTaking(feed, slice);
        ended = slice.head.commit.next === null;
      }
      if (!ended) tally.unfinished.add(feed.name);
    }
    return tally;
  }

  /** The stage that read the run's records. */
  get source(): string {
    return this.#plan.feeds[0]!.name;
  }

  records(name: string): number {
    return (this.pieces.get(name) ?? []).flat().reduce((sum, piece) => sum + piece.records, 0);
  }

  /** The report of a run that has not ended. */
  report({ ref, pipeline, startedAt }: RunItem, layout: { detected: object; warnings: string[] } | undefined): Report {
    const { outputs } = this.#plan;
    const total = (count: keyof Counts) => [...this.#stages.values()].reduce((sum, counts) => sum + counts[count], 0);
    return {
      version: FIRST_FORMAT,
      pipeline,
      runId: ref.id,
      revision: ref.revision,
      source: { key: ref.source.key, bytes: ref.source.bytes },
      status: 'running',
      read: this.#stages.get(this.source)?.in ?? 0,
      filtered: total('filtered'),
      rejected: total('rejected'),
      failed: total('failed'),
      outputs: Object.fromEntries(
        outputs.map(({ name, format }) => [
          name,
          { records: this.records(PIECES.write(name)), ...(format === 'files' && { folder: true as const }) },
        ]),
      ),
      stages: Object.fromEntries([...this.#stages].map(([name, counts]) => [name, stageCounts(counts)])),
      filteredBy: Object.fromEntries([...this.#reasons].sort(([a], [b]) => compareText(a, b))),
      detected: layout?.detected ?? null,
      ...this.#tables.field,
      warnings: [...(layout?.warnings ?? []), ...this.#doubts.warnings, ...this.#tables.warnings],
      error: null,
      files: [],
      startedAt: new Date(startedAt).toISOString(),
      endedAt: null,
    };
  }

  /** Each file of the results, with the name of its pieces. */
  files() {
    const lists = [PIECES.rejected, PIECES.failed].map(
      (name) => ({ name, format: 'jsonl', columns: undefined }) as const,
    );
    return [
      ...this.#plan.outputs.map((output) => ({ output, file: fileOf(output), pieces: PIECES.write(output.name) })),
      ...lists.map((output) => ({ output, file: fileOf(output), pieces: output.name })),
    ];
  }

  /** Counts as failed the records that a stopped run has left before its gathers. Gives how many, by gather. */
  failUntaken(): Map<string, number> {
    const holds = ({ name, does }: Feed) => this.unfinished.has(name) && (does === 'keeps' || does === 'regroups');
    const left = new Map(this.#plan.feeds.filter(holds).map(({ name }) => [name, this.#untaken.get(name) ?? 0]));
    for (const [name, failed] of left) this.#count(name, { ...noCounts(), in: failed, failed });
    return left;
  }

  #noteTaking(feed: Feed, slice: Slice): void {
    const add = (gather: string, records: number) =>
      this.#untaken.set(gather, (this.#untaken.get(gather) ?? 0) + records);
    // A summary leaves only its decision.
    for (const gather of feed.does === 'summary' ? [] : feed.gathers) {
      for (const { commit } of slice.nodes) add(gather, commit.pieces[PIECES.gather(gather)]?.records ?? 0);
    }
    const { counts, children } = headsOf(slice)[0]!.commit;
    add(feed.name, -(feed.does === 'keeps' ? children.reduce((sum, { records }) => sum + records, 0) : counts.in));
  }

  #add(feed: Feed, { head, nodes, current }: Slice): void {
    for (const { commit, revision } of nodes) {
      const redriven = revision < head.revision ? commit.counts.failed : 0;
      this.#count(commit.stage, {
        ...commit.counts,
        in: commit.counts.in - redriven,
        failed: commit.counts.failed - redriven,
      });
      for (const [reason, count] of Object.entries(commit.reasons ?? {})) {
        this.#reasons.set(reason, (this.#reasons.get(reason) ?? 0) + count);
      }
      for (const doubt of commit.doubts ?? []) this.#doubts.merge(doubt);
      for (const table of commit.tables ?? []) this.#tables.add(table, revision);
      if (commit.arrived && (feed.name === this.source || feed.does === 'keeps')) this.arrived = true;
    }
    for (const { commit } of current) {
      if (commit.error !== undefined) this.errors.push(commit.error);
      if (commit.redrive?.segment) this.unfinished.add(feed.name);
    }
    for (const { pieces: name } of this.files()) {
      if (!this.pieces.has(name)) this.pieces.set(name, []);
      const roots = piecesByRoot(name === PIECES.failed ? current : nodes, name);
      for (const pieces of roots.values()) this.pieces.get(name)!.push(...interleaving(pieces));
    }
  }

  #count(stage: string, counts: Counts): void {
    const sum = this.#stages.get(stage) ?? noCounts();
    for (const name of Object.keys(sum) as (keyof Counts)[]) sum[name] += counts[name];
    this.#stages.set(stage, sum);
  }
}

function stageCounts({ added, ...counts }: Counts): StageCounts {
  return added === 0 ? counts : { ...counts, added };
}
