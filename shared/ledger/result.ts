import { Doubts } from '../records/doubts.ts';
import { encodeEntries } from '../records/encoding.ts';
import { inOrder, type Entry, type Position, type RecordForm, type Refused } from '../records/entry.ts';
import { rowsIn } from '../records/source-rows.ts';
import type { Span } from '../services/objects.ts';
import { noCounts, PIECES, type Blamed, type Child, type Commit, type Fate, type Result } from './commit.ts';
import { recordJson } from './listed-records.ts';
import type { Contents, Label } from './parcel.ts';
import { encodePiece, type Item } from './pieces.ts';

const MOST_ROWS_INLINE = 16;

/** Puts together a commit and the one body that holds everything it points at. */
export class ResultBuilder {
  readonly commit: Commit;
  readonly doubts = new Doubts();
  readonly #holds: RecordForm;
  readonly #fates: Fate[] | undefined;
  readonly #reasons = new Map<string, number>();
  readonly #parts: Uint8Array[] = [];
  #length = 0;

  /** @param holds what the parcel's records are as they come in */
  constructor(label: Pick<Commit, keyof Label & keyof Commit>, holds: RecordForm, keepsFates = false) {
    const { stage, root, gathers, serial, branch } = label;
    this.commit = { stage, root, gathers, serial, branch, counts: noCounts(), children: [], pieces: {} };
    this.#holds = holds;
    this.#fates = keepsFates ? [] : undefined;
  }

  note(kind: Fate['kind'], detail: string, { row, line }: Entry, value: unknown, path: string): void {
    this.#fates?.push({ kind, detail, row, line, value, path });
  }

  filter(reason: string, entry: Entry): void {
    this.commit.counts.filtered++;
    this.#reasons.set(reason, (this.#reasons.get(reason) ?? 0) + 1);
    this.note('filtered', reason, entry, entry.value, entry.path);
  }

  /** Counts records as rejected or failed, and writes their lines of that list. */
  list(kind: 'rejected' | 'failed', records: Refused[]): void {
    const { stage, counts } = this.commit;
    counts[kind] += records.length;
    const items = records.map(({ entry, reason }) => {
      this.note(kind, reason, entry, entry.value, entry.path);
      const head = JSON.stringify({ line: entry.line || null, stage, reason, as: this.#holds }).slice(0, -1);
      return { row: entry.row, path: entry.path, text: `${head},"record":${recordJson(entry.value)}}\n` };
    });
    this.addText(PIECES[kind], items);
    if (records.length > 0) this.#blame(kind, records);
  }

  /** Lists records as failed, and keeps them as they entered the stage, with their attempts restored, for a redrive. */
  fail(failures: Refused[]): void {
    if (failures.length === 0) return;
    const { commit } = this;
    commit.counts.in += failures.length;
    if (commit.branch) {
      commit.counts.out += failures.length;
      const results = failures.map(({ entry, reason }) => ({ ...entry, value: { kind: 'failed', reason } }));
      return this.addEntries(PIECES.branchFailures, results);
    }
    this.list('failed', failures);
    commit.redrive = this.storeEntries(failures.map(({ entry }) => ({ ...entry, tries: undefined })));
  }

  store(bytes: Uint8Array): Span {
    this.#parts.push(bytes);
    return [this.#length, (this.#length += bytes.length)];
  }

  /** @throws Untravellable */
  storeEntries(entries: Entry[]): Contents & { span: Span } {
    // After a gather or a redrive, the records need not be in the order of their lines.
    let least = entries[0]?.line ?? 0;
    let greatest = least;
    for (const { line } of entries) {
      if (line < least) least = line;
      else if (line > greatest) greatest = line;
    }
    const lines: Contents['lines'] = [least, greatest];
    return { records: entries.length, lines, span: this.store(encodeEntries(entries)) };
  }

  /** @throws Untravellable */
  addChild(entries: Entry[], label: Pick<Child, 'stage' | 'gathers'> & Partial<Child>): void {
    const { children, root, serial, branch } = this.commit;
    // Neither kind of parcel has children in any stage but its own.
    const after = serial && children.length > 0 ? [children.length - 1] : undefined;
    children.push({ root, sole: [], serial, branch, after, ...label, ...this.storeEntries(entries) });
  }

  addText(name: string, items: Item[]): void {
    this.#addPiece(name, inOrder(items), encodePiece);
  }

  /** @throws Untravellable */
  addEntries(name: string, entries: Entry[]): void {
    this.#addPiece(name, inOrder(entries), encodeEntries);
  }

  build(): Result {
    if (this.#reasons.size > 0) this.commit.reasons = Object.fromEntries(this.#reasons);
    const { counted } = this.doubts;
    if (counted.length > 0) this.commit.doubts = counted;
    return { commit: this.commit, body: Buffer.concat(this.#parts, this.#length), fates: this.#fates };
  }

  #blame(kind: 'rejected' | 'failed', records: Refused[]): void {
    const rows = new Set(records.flatMap(({ entry }) => (entry.sources === undefined ? entry.row : [])));
    const sources = new Set(records.flatMap(({ entry }) => rowsIn(entry.sources ?? [])));
    const blamed: Blamed = { rows: [...rows], sources: [...sources] };
    const isSmall = rows.size + sources.size <= MOST_ROWS_INLINE;
    (this.commit.blamed ??= {})[kind] = isSmall ? blamed : this.store(Buffer.from(JSON.stringify(blamed)));
  }

  #addPiece<T extends Position>(name: string, records: T[], encode: (records: T[]) => Buffer): void {
    if (records.length === 0) return;
    const [first, last] = [records[0]!, records.at(-1)!].map(({ row, path }) => ({ row, path }));
    this.commit.pieces[name] = {
      span: this.store(encode(records)),
      records: records.length,
      first: first!,
      last: last!,
    };
  }
}
