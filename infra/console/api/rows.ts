import pMap, { pMapIterable } from 'p-map';
import { splitLines } from '../../../shared/formats/split-lines.ts';
import { parseShown, type ListedRecord } from '../../../shared/ledger/listed-records.ts';
import { PIECES } from '../../../shared/ledger/commit.ts';
import { joinPieces } from '../../../shared/ledger/pieces.ts';
import { hasEnded } from '../../../shared/records/report.ts';
import type { PieceRef } from '../../../shared/ledger/slices.ts';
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
  return { items: items.map((line) => parseShown<ListedRecord>(line)), more };
}

/** A run can wait for days, and has no files until it ends. Until then its rows come from the pieces. */
async function* linesOf({ client, runs }: Monitor, runId: string, list: RowList): AsyncGenerator<string> {
  const live = runs.liveOf(runId);
  if (live) {
    const { work } = client.services;
    const groups = live.tally.pieces.get(PIECES[list]) ?? [];
    const read = (group: PieceRef[]) => pMap(group, ({ body, span }) => work.read(body, span), AT_ONCE);
    for await (const pieces of pMapIterable(groups, read, AT_ONCE)) yield* joinPieces(pieces).toString().split('\n');
  } else if (hasEnded((await client.status(runId)).status)) {
    yield* splitLines(await client.open(runId, `${list}.jsonl`));
  }
}
