import type { Piece, Stored } from './commit.ts';
import { comparePositions, compareText } from '../records/entry.ts';
import type { Node, ParcelLedger } from './items/parcels.ts';
import { isSlice, type RunRef } from './parcel.ts';
import type { Feed } from './plan.ts';

/** All that has been committed in one slice, over every revision. */
export interface Slice {
  index: number;
  /** The slice's own commit, from the latest revision that cut or reopened it. */
  head: Node;
  nodes: Node[];
  /** The nodes of the head's revision. The failures of all others have been redriven. */
  current: Node[];
}

export interface PieceRef extends Piece {
  stage: string;
  body: Stored['body'];
}

/** The commits that cut or reopened a slice, the earliest first. */
export function headsOf({ nodes }: Pick<Slice, 'nodes'>): Node[] {
  return nodes
    .filter((node) => isSlice(node) && node.commit.next !== undefined)
    .sort((a, b) => a.revision - b.revision);
}

/** Gives undefined for a slice that no revision up to the run's has cut. */
export async function readSlice(
  parcels: ParcelLedger,
  run: RunRef,
  feed: Feed,
  slice: number,
): Promise<Slice | undefined> {
  const all = await parcels.ofSlice(run.id, { feed: feed.name, generation: feed.generation, slice });
  const nodes = all.filter((node) => node.revision <= run.revision);
  const head = headsOf({ nodes }).at(-1);
  return head && { index: slice, head, nodes, current: nodes.filter((node) => node.revision === head.revision) };
}

/** A feed's slices in order, as far as they have been cut. */
export async function* readSlices(parcels: ParcelLedger, run: RunRef, feed: Feed, from = 0): AsyncGenerator<Slice> {
  for (let index = from; ; index++) {
    const slice = await readSlice(parcels, run, feed, index);
    if (slice) yield slice;
    if (!slice?.head.commit.next) return;
  }
}

/** The pieces of one name, root by root. */
export function piecesByRoot(nodes: Node[], name: string): Map<number, PieceRef[]> {
  const byRoot = new Map<number, PieceRef[]>();
  for (const { commit, body } of nodes.toSorted((a, b) => a.commit.root - b.commit.root)) {
    const piece = commit.pieces[name];
    if (!piece) continue;
    if (!byRoot.has(commit.root)) byRoot.set(commit.root, []);
    byRoot.get(commit.root)!.push({ ...piece, stage: commit.stage, body });
  }
  return byRoot;
}

/** Puts one root's pieces in order, in groups whose records interleave. Only a group has to be in memory at once. */
export function interleaving(pieces: PieceRef[]): PieceRef[][] {
  const groups: PieceRef[][] = [];
  let reach: Piece['last'] | undefined;
  for (const piece of pieces.toSorted((a, b) => comparePositions(a.first, b.first))) {
    if (!reach || comparePositions(piece.first, reach) > 0) groups.push([]);
    groups.at(-1)!.push(piece);
    if (!reach || comparePositions(piece.last, reach) > 0) reach = piece.last;
  }
  // Two stages can each reject their copy of one record. Their names then settle the order.
  return groups.map((group) => group.sort((a, b) => compareText(a.stage, b.stage)));
}
