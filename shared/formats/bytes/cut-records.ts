import { LIMITS, sizeInWords } from '../limits.ts';
import { UnreadableFile, type Cursor, type Place, type SegmentLimits } from '../reading.ts';
import type { Content } from './content.ts';
import { unitBytes, viewOf } from './decode.ts';
import type { Encoding } from './encoding-names.ts';
import { DONE, MORE, Unframed, type Framing } from './framing.ts';
import { Lines } from './lines.ts';
import { LISTED_BYTES, passLine } from './long-line.ts';

/** Follows the records as they are cut, for a format in which one record can change the meaning of the next. */
export interface PlaceKeeper {
  /** Before the record that is passed next. */
  readonly place: Place | undefined;
  /** Whether the record from `start` to `end` starts a section, and so has to start a piece. */
  startsSection(text: string, bytes: Buffer, start: number, end: number): boolean;
  /** Moves past the record last asked about. */
  pass(): void;
  /** Enters the section that the record last asked about starts. */
  enter(line: number): void;
}

export interface Framed {
  content: Content;
  encoding: Encoding;
  framing: Framing;
  keeper?: PlaceKeeper;
}

export interface Piece {
  bytes: Buffer;
  from: Cursor;
  next: Cursor | undefined;
}

export function recordTooLarge(line: number): UnreadableFile {
  return new UnreadableFile(
    `The record on line ${line} is larger than the limit of ${sizeInWords(LIMITS.recordBytes)}.`,
  );
}

/**
 * Cuts content into pieces of whole records. A record larger than `limits.bytes` is a piece by itself, and so is the
 * start of a line that is over the limit of a record.
 */
export async function* cutRecords(framed: Framed, start: Cursor, limits: SegmentLimits): AsyncGenerator<Piece> {
  const { content, encoding, framing, keeper } = framed;
  const unit = unitBytes(encoding);
  const chunks = content(start.offset)[Symbol.asyncIterator]();
  let piece = { from: start, parts: [] as Buffer[], records: 0, bytes: 0 };
  let line = start.line;
  let rest: Buffer = Buffer.alloc(0);

  function* endPiece(): Generator<Piece> {
    const next = { offset: piece.from.offset + piece.bytes, line, ...placeOf(keeper) };
    yield { bytes: Buffer.concat(piece.parts), from: piece.from, next };
    piece = { from: next, parts: [], records: 0, bytes: 0 };
  }

  try {
    for (;;) {
      const { bytes, final } = await extended(rest, chunks);
      // Half a UTF-16 unit at the very end still has to land in a record, to be reported.
      const text = viewOf(bytes, encoding) + (final && bytes.length % unit === 1 ? '?' : '');
      const endOf = framing(text, final);
      const lines = new Lines(text);
      let kept = 0;
      let at = 0;
      let end = MORE;

      const lineAt = (index: number) => line + lines.count(kept, index);
      const keep = () => {
        piece.parts.push(bytes.subarray(kept * unit, at * unit));
        line = lineAt(at);
        kept = at;
      };

      for (;;) {
        try {
          end = endOf(at);
        } catch (error) {
          throw error instanceof Unframed ? new UnreadableFile(`Line ${lineAt(error.index)}: ${error.message}`) : error;
        }
        if (end <= at) break;
        const size = (end - at) * unit;
        if (size > LIMITS.recordBytes) break;

        const startsSection = keeper?.startsSection(text, bytes, at, end) === true;
        const isFull =
          piece.records >= limits.records || piece.bytes + size > limits.bytes || piece.from.place?.isTooLong;
        if (piece.records > 0 && (isFull || startsSection)) {
          keep();
          yield* endPiece();
        }
        if (startsSection) {
          keeper.enter(piece.from.line);
          piece.from = { ...piece.from, ...placeOf(keeper) };
        }
        keeper?.pass();
        piece.records += 1;
        piece.bytes += size;
        at = end;
      }
      keep();
      rest = bytes.subarray(at * unit);
      if (end <= at) {
        if (final || end === DONE) break;
        // A framing may look as far as the limit, in characters, before it gives up on a quote.
        if (rest.length <= (LIMITS.recordBytes + 2) * unit) continue;
      }

      const listed = Buffer.from(rest.subarray(0, LISTED_BYTES));
      const passed =
        framing.byLine && (await passLine(rest, (some) => extended(some, chunks), encoding, framing.byLine));
      if (!passed) throw recordTooLarge(line);
      if (piece.records > 0) yield* endPiece();
      const from = { ...piece.from, place: { ...piece.from.place, isTooLong: true } };
      piece = { from, parts: [listed], records: 1, bytes: passed.size };
      [rest, line] = [passed.rest, line + 1];
    }
    if (piece.records > 0) yield { bytes: Buffer.concat(piece.parts), from: piece.from, next: undefined };
  } finally {
    await chunks.return?.();
  }
}

function placeOf(keeper: PlaceKeeper | undefined): Pick<Cursor, 'place'> {
  const place = keeper?.place;
  return place ? { place } : {};
}

/** At least doubles an unfinished record, so that scanning it again each time stays linear. */
async function extended(rest: Buffer, chunks: AsyncIterator<Buffer>): Promise<{ bytes: Buffer; final: boolean }> {
  const parts = [rest];
  for (let added = 0; added <= rest.length;) {
    const step = await chunks.next();
    if (step.done) return { bytes: Buffer.concat(parts), final: true };
    parts.push(step.value);
    added += step.value.length;
  }
  return { bytes: Buffer.concat(parts), final: false };
}
