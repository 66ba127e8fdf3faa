import type { Child } from '../../../shared/ledger/commit.ts';
import type { Slice } from '../../../shared/ledger/slices.ts';

/** The parcels of a slice that have been opened and not committed: in a queue, at work or held for approval. */
export function openParcels({ current }: Slice): Child[] {
  const committed = new Set(current.map(({ path }) => path.join()));
  return current.flatMap(({ path, commit }) =>
    commit.children.filter((_, index) => !committed.has([...path, index].join())),
  );
}

/** How much of a file has got to its end, from 0 to 1. Null while nothing tells how much of it is uncut. */
export function shareDone(slices: Slice[], sourceBytes: number): number | null {
  const last = slices.at(-1)?.head.commit;
  if (!last) return 0;
  const cutBytes = last.next === null ? sourceBytes : last.children.at(-1)?.segment?.range?.[1];
  if (cutBytes === undefined) return null;

  const roots = slices.flatMap(sharesOfRoots);
  const settled = roots.length === 0 ? 1 : roots.reduce((sum, share) => sum + share, 0) / roots.length;
  return (settled * cutBytes) / Math.max(1, sourceBytes);
}

function sharesOfRoots(slice: Slice): number[] {
  const open = openParcels(slice);
  return slice.head.commit.children.map(({ root }, index) => {
    const node = slice.current.find(({ path }) => path.length === 1 && path[0] === index);
    if (!node) return 0;
    const left = open.reduce((sum, child) => sum + (child.root === root ? child.records : 0), 0);
    return 1 - Math.min(1, left / Math.max(1, node.commit.counts.in));
  });
}
