import { comparePositions, type Position } from '../records/entry.ts';

/** One record as it will stand in an output, with its line ending. */
export interface Item extends Position {
  text: string;
  /** Present when another pipeline reads money from the output. */
  units?: string | undefined;
}

interface Index {
  rows: number[];
  paths: string[] | undefined;
  lengths: number[];
  units?: (string | null | undefined)[] | undefined;
}

const NEWLINE = 10;

/** A line that gives each item's position and length, then the items' text. */
export function encodePiece(items: Item[]): Buffer {
  const index: Index = {
    rows: items.map((item) => item.row),
    paths: items.some((item) => item.path !== '') ? items.map((item) => item.path) : undefined,
    lengths: items.map((item) => item.text.length),
    units: items.some((item) => item.units !== undefined) ? items.map((item) => item.units) : undefined,
  };
  return Buffer.from([`${JSON.stringify(index)}\n`, ...items.map((item) => item.text)].join(''));
}

/** The text of pieces whose records interleave, in order. Between equal positions the earlier piece comes first. */
export function joinPieces(pieces: Buffer[]): Buffer {
  if (pieces.length === 1) return textOf(pieces[0]!);
  return Buffer.from(
    itemsOf(pieces)
      .map((item) => item.text)
      .join(''),
  );
}

export function itemsOf(pieces: Buffer[]): Item[] {
  return pieces.flatMap(decodePiece).sort(comparePositions);
}

export function decodePiece(piece: Buffer): Item[] {
  const { rows, paths, lengths, units }: Index = JSON.parse(piece.toString('utf8', 0, piece.indexOf(NEWLINE)));
  const text = textOf(piece).toString();
  let offset = 0;
  return rows.map((row, index) => ({
    row,
    path: paths?.[index] ?? '',
    text: text.slice(offset, (offset += lengths[index]!)),
    ...(units && { units: units[index] ?? undefined }),
  }));
}

function textOf(piece: Buffer): Buffer {
  return piece.subarray(piece.indexOf(NEWLINE) + 1);
}
