import type { Report } from '../../../shared/client/index.ts';
import type { Commit } from '../../../shared/ledger/commit.ts';
import { ParcelLedger, type Node } from '../../../shared/ledger/items/parcels.ts';
import type { RunItem } from '../../../shared/ledger/items/runs.ts';
import type { Address } from '../../../shared/ledger/parcel.ts';
import type { Feed } from '../../../shared/ledger/plan.ts';
import { hasCleared, isQuiet, markOf, sliceName, TRACKS, type Progress } from '../../../shared/ledger/progress.ts';
import type { Services } from '../../../shared/ledger/services.ts';
import { readSlice, type Slice } from '../../../shared/ledger/slices.ts';
import { Tally } from '../../../shared/ledger/tally.ts';
import { openParcels, shareDone } from './share-done.ts';

interface Kept {
  slice: Slice;
  /** How far the slice was known to be before it was read. */
  state: 'busy' | 'quiet' | 'done';
}

/** Lets a tally count the slices that have been read, with no further request. */
class KeptParcels extends ParcelLedger {
  readonly slices = new Map<string, Kept>();

  override ofSlice(_: string, address: Pick<Address, 'feed' | 'slice'>): Promise<Node[]> {
    return Promise.resolve(this.slices.get(sliceName(address))?.slice.nodes ?? []);
  }
}

/** Follows one run, reading only the slices that can have changed. It tells of each commit once. */
export class RunWatch {
  /** The counts so far, and the pieces they came from. Undefined unless the run is open and has a plan. */
  live: { report: Report; tally: Tally; done: number | null; quiet: boolean } | undefined;
  /** How many parcels are in a queue, at work or held for approval. */
  open = 0;
  readonly #services: Services;
  readonly #onCommit: (commit: Commit) => void;
  readonly #kept: KeptParcels;
  readonly #told = new Set<string>();
  #revision = 0;
  /** The latest revision whose every commit has been told. */
  #toldThrough = 0;

  constructor(services: Services, onCommit: (commit: Commit) => void) {
    this.#services = services;
    this.#onCommit = onCommit;
    this.#kept = new KeptParcels(services.table);
  }

  /** With `decided`, it also reads the slices in which all that was left waited for approval. */
  async read(run: RunItem, decided: boolean): Promise<void> {
    const { ref } = run;
    if (ref.revision <= this.#toldThrough) return;
    if (ref.revision !== this.#revision) this.#kept.slices.clear();
    this.#revision = ref.revision;

    const progress = await this.#services.runs.progress(ref);
    const feeds = progress?.plan.feeds ?? [];
    const slices: Slice[][] = [];
    for (const feed of feeds) slices.push(await this.#readFeed(run, feed, progress!, decided));

    if (run.status !== 'running') return this.#finish();
    if (!progress) return;
    const tally = await Tally.of(ref, progress.plan, { ...this.#services, parcels: this.#kept });
    const done = shareDone(slices[0] ?? [], ref.source.bytes);
    this.live = { report: tally.report(run, undefined), tally, done, quiet: isQuiet(progress) };
    this.open = slices.flat().flatMap(openParcels).length;
  }

  async #readFeed(run: RunItem, feed: Feed, { marks }: Progress, decided: boolean): Promise<Slice[]> {
    const ended = run.status !== 'running';
    const slices: Slice[] = [];
    do {
      const name = sliceName({ feed: feed.name, slice: slices.length });
      // A stopped run's slices are sealed without marks.
      if (!ended && !marks.has(markOf(TRACKS.cut, name))) break;
      const quiet = hasCleared(marks, TRACKS.quiet, name) ? 'quiet' : 'busy';
      const state = ended || hasCleared(marks, TRACKS.done, name) ? 'done' : quiet;

      const kept = this.#kept.slices.get(name);
      const unchanged = kept?.state === state && (state === 'done' || (state === 'quiet' && !decided));
      const slice = unchanged ? kept.slice : await readSlice(this.#services.parcels, run.ref, feed, slices.length);
      if (!slice) break;
      if (!unchanged) this.#tell(name, feed, slice);
      this.#kept.slices.set(name, { slice, state });
      slices.push(slice);
    } while (slices.at(-1)!.head.commit.next);
    return slices;
  }

  #tell(name: string, { generation }: Feed, { nodes }: Slice): void {
    for (const { commit, revision, path } of nodes) {
      const key = [name, generation, revision, ...path].join();
      if (revision > this.#toldThrough && !this.#told.has(key)) this.#onCommit(commit);
      this.#told.add(key);
    }
  }

  #finish(): void {
    this.#toldThrough = this.#revision;
    this.#told.clear();
    this.#kept.slices.clear();
    this.live = undefined;
    this.open = 0;
  }
}
