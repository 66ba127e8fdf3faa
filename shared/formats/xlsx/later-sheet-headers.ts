import type { Table } from '../reading.ts';
import { loose } from '../schema/match-columns.ts';
import { isNumber } from '../table/column-kinds.ts';
import { orderUnder } from '../table/header-order.ts';
import type { Cell } from '../table/table-rows.ts';
import { padded } from './sheet-rows.ts';

/** Tells of a sheet's row whether it is the header of a second table, and gives the order of its columns if so. */
export function headerFinder({ header, kinds, laterHeaders }: Table) {
  const names = new Set(header.map(loose));
  return (cells: Cell[], afterGap: boolean): string | undefined => {
    if (laterHeaders === 'ignore') return undefined;
    // Most rows are passed on their first value.
    if (!afterGap && !names.has(loose(String(cells.find((cell) => cell !== ''))))) return undefined;
    const texts = padded(cells, header.length).map(String);
    const hasWords = kinds?.includes('N') === true && !texts.some(isNumber);
    return orderUnder(header, texts, afterGap ? 'gap' : hasWords ? 'words' : undefined)?.join();
  };
}
