import { Doubts } from '../formats/doubts.ts';
import { noCounts, type Child, type Commit, type Result } from './commit.ts';
import { encodeEntries } from './encoding.ts';
import type { Entry, Position, RecordForm } from './entry.ts';
import type { Contents, Label, Span } from './parcel.ts';
import { encodePiece, inOrder, type Item } from './pieces.ts';

/** Puts together a commit and the one blob that holds everything it points at. */
export class ResultBuilder {
  readonly commit: Commit;
  /** What the parcel's records are as they come in. */
  readonly holds: RecordForm;
  readonly doubts = new Doubts();
  readonly #parts: Uint8Array[] = [];
  #length = 0;

  constructor(label: Pick<Commit, keyof Label & keyof Commit>, holds: RecordForm = 'read') {
    const { stage, root, gathers, serial, branch } = label;
    this.holds = holds;
    this.commit = { stage, root, gathers, serial, branch, counts: noCounts(), children: [], pieces: {} };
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
    const { counted } = this.doubts;
    if (counted.length > 0) this.commit.doubts = counted;
    return { commit: this.commit, blob: Buffer.concat(this.#parts, this.#length) };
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
