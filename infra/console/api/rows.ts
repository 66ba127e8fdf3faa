import pMap, { pMapIterable } from 'p-map';
import { splitLines } from '../../../shared/formats/split-lines.ts';
import { parseShown, type Casualty } from '../../../shared/runs/casualties.ts';
import { PIECES } from '../../../shared/runs/commit.ts';
import { joinPieces } from '../../../shared/runs/pieces.ts';
import { hasEnded } from '../../../shared/runs/report.ts';
import type { PieceRef } from '../../../shared/runs/slices.ts';
import { firstOf } from '../first-of.ts';
import type { Monitor } from '../live/monitor.ts';
import { ROWS_PER_PAGE, type RowList, type RowPage } from '../protocol.ts';

const AT_ONCE = { concurrency: 6 };

/** One page of the rejected or failed rows whose line of JSON holds `match`. */
export async function rowsOf(
  monitor: Monitor,
  runId: string,
  list: RowList,
  skip: number,
  match: string,
): Promise<RowPage> {
  const needle = JSON.stringify(match).slice(1, -1).toLowerCase();
  let found = 0;
  const wanted = (line: string) => line !== '' && line.toLowerCase().includes(needle) && ++found > skip;
  const { items, more } = await firstOf(linesOf(monitor, runId, list), ROWS_PER_PAGE, wanted);
  return { items: items.map((line) => parseShown<Casualty>(line)), more };
}

/** A run can wait for days, and has no files until it ends. Until then its rows come from the pieces. */
async function* linesOf({ client, runs }: Monitor, runId: string, list: RowList): AsyncGenerator<string> {
  const live = runs.liveOf(runId);
  if (live) {
    const { work } = client.services;
    const groups = live.tally.pieces.get(PIECES[list]) ?? [];
    const read = (group: PieceRef[]) => pMap(group, ({ blob, span }) => work.read(blob, span), AT_ONCE);
    for await (const pieces of pMapIterable(groups, read, AT_ONCE)) yield* joinPieces(pieces).toString().split('\n');
  } else if (hasEnded((await client.status(runId)).status)) {
    yield* splitLines(await client.open(runId, `${list}.jsonl`));
  }
}
