import { rangeOf, type CellRange } from './cell-range.ts';
import type { Workbook } from './workbook.ts';
import { damaged } from './zip.ts';

const MERGE = /mergeCell\s[^<>]*?\bref=["']([^"']+)["']/g;
const MOST_RANGES = 5000;
const LONGEST_TAG = 200;

/** The first merged cells that span several rows. They are listed after the rows, so this reads the whole sheet. */
export async function mergedDown(workbook: Workbook, part: string): Promise<CellRange[]> {
  const sheet = workbook.parts.get(part);
  if (!sheet) throw damaged('a sheet is missing');
  const ranges: CellRange[] = [];
  let rest = '';

  for await (const chunk of sheet.content(0)) {
    // Chunks overlap, so that a tag is whole in at least one. A range that is listed twice does no harm.
    const text = rest + chunk.toString('latin1');
    rest = text.slice(-LONGEST_TAG);
    for (const [, reference = ''] of text.matchAll(MERGE)) {
      const range = rangeOf(reference);
      if (range.bottom > range.top && ranges.length < MOST_RANGES) ranges.push(range);
    }
  }
  return ranges;
}
