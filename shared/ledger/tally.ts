import { Doubts } from '../records/doubts.ts';
import { compareText } from '../records/entry.ts';
import type { Counts, Report, StageCounts } from '../records/report.ts';
import { fileOf } from '../stages/output.ts';
import { BadRows } from './bad-rows.ts';
import { noCounts, PIECES, type Hold } from './commit.ts';
import { FIRST_FORMAT } from './format.ts';
import type { RunItem } from './items/runs.ts';
import { isSlice, type RunRef } from './parcel.ts';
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
  /** The gathers that were held back. They are unfinished too. */
  readonly held = new Map<string, Hold>();
  /** The gathers whose input lacks records that a redrive may bring. */
  readonly gaps = new Set<string>();
  /** Without the failures of earlier revisions, which this one tries again. */
  readonly badRows = new BadRows();
  /** Whether anything that came of a source row got to an output or the end of a sink. */
  arrived = false;
  /** Whether a record was filtered behind a gather, where it can stand for any number of source rows. */
  filteredBehindGather = false;
  /** The feeds that source rows got to. Any other makes its records of nothing, as a reduce does its initial total. */
  readonly #reached: Set<string>;
  #openParcels = 0;
  readonly #plan: Plan;
  readonly #stages: Map<string, Counts>;
  /** For each gather, the records that were left for it and that it has not taken. */
  readonly #untaken = new Map<string, number>();
  readonly #doubts = new Doubts();
  readonly #tables = new TableVersions();
  readonly #reasons = new Map<string, number>();

  private constructor(plan: Plan) {
    this.#plan = plan;
    this.#reached = new Set([this.source]);
    this.#stages = new Map(plan.stages.map((name) => [name, noCounts()]));
  }

  static async of(run: RunRef, plan: Plan, { parcels }: Services): Promise<Tally> {
    const tally = new Tally(plan);
    for (const [index, feed] of plan.feeds.entries()) {
      let ended = false;
      for await (const slice of readSlices(parcels, run, feed)) {
        tally.#add(feed, slice);
        tally.#noteTaking(feed, slice);
        tally.#noteArrivals(feed, slice);
        if (slice.head.revision < run.revision) tally.#openParcels++;
        for (const node of slice.nodes) {
          tally.badRows.add('rejected', node, index, slice.index);
          if (node.revision === run.revision) tally.badRows.add('failed', node, index, slice.index);
        }
        ended = slice.head.commit.next === null;
      }
      if (!ended || tally.held.has(feed.name)) tally.unfinished.add(feed.name);
      if (tally.gaps.has(feed.name) || tally.held.has(feed.name)) for (const name of feed.gathers) tally.gaps.add(name);
    }
    return tally;
  }

  /** The stage that read the run's records. */
  get source(): string {
    return this.#plan.feeds[0]!.name;
  }

  /** Whether every record that came of a source row has ended somewhere. */
  get settled(): boolean {
    return this.#openParcels === 0 && ![...this.#reached].some((feed) => this.unfinished.has(feed));
  }

  get read(): number {
    return this.#stages.get(this.source)?.in ?? 0;
  }

  total(count: keyof Counts): number {
    return [...this.#stages.values()].reduce((sum, counts) => sum + counts[count], 0);
  }

  records(name: string): number {
    return (this.pieces.get(name) ?? []).flat().reduce((sum, piece) => sum + piece.records, 0);
  }

  /** The report of a run that has not ended. */
  report({ ref, pipeline, startedAt }: RunItem, layout: { detected: object; warnings: string[] } | undefined): Report {
    const { outputs } = this.#plan;
    return {
      version: FIRST_FORMAT,
      pipeline,
      runId: ref.id,
      revision: ref.revision,
      source: { key: ref.source.key, bytes: ref.source.bytes },
      status: 'running',
      read: this.read,
      filtered: this.total('filtered'),
      rejected: this.total('rejected'),
      failed: this.total('failed'),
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

  /** Counts as failed the records that are left before stopped or held gathers. Gives how many, by gather. */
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

  #noteArrivals({ name, does, gathers }: Feed, { nodes, current }: Slice): void {
    // The rows of a summary wait in another gather to be released.
    if (!this.#reached.has(name) || does === 'summary') return;
    this.#openParcels += current.reduce((open, { commit }) => open + commit.children.length - 1, 1);
    for (const node of nodes) {
      const { arrived, counts, children, pieces } = node.commit;
      const endsHere = isSlice(node) && counts.out > 0 && children.length === 0;
      if (arrived || endsHere) this.arrived = true;
      for (const gather of gathers) {
        if (pieces[PIECES.gather(gather)] ?? pieces[PIECES.folded(gather)]) this.#reached.add(gather);
      }
    }
  }

  #add(feed: Feed, { head, nodes, current }: Slice): void {
    for (const { commit, revision } of nodes) {
      if (commit.counts.filtered > 0 && feed.name !== this.source) this.filteredBehindGather = true;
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
    }
    for (const { commit } of current) {
      if (commit.error !== undefined) this.errors.push(commit.error);
      if (commit.redrive?.segment) this.unfinished.add(feed.name);
      if (commit.held) this.held.set(feed.name, commit.held);
      if (commit.redrive || commit.counts.failed > 0) for (const name of commit.gathers) this.gaps.add(name);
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
