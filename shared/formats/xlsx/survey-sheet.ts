import { firstBytes } from '../bytes/content.ts';
import { quoted, quotedList } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type SourceFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import type { Findings } from '../text-reader.ts';
import { isFilled, SAMPLE_ROWS, type SampleRow } from '../table/find-header.ts';
import { surveyTable } from '../table/survey-table.ts';
import { findSheetTotals } from '../table/totals-row.ts';
import { formatDoubts } from './format-doubts.ts';
import { surveyFormulas, type SheetTable } from './formula-results.ts';
import { lastSheetRows } from './last-rows.ts';
import { mergedDown } from './merged-cells.ts';
import { sheetRows } from './sheet-rows.ts';
import { openWorkbook, type Workbook } from './workbook.ts';
import type { Part } from './zip.ts';

const START = { offset: 0, line: 1 };
/** An empty sheet is a kilobyte or two, or some more when it is formatted. */
const MAY_BE_EMPTY = 64 * 1024;
const CELL_VALUE = /<(?:\w+:)?(?:v|f|is)[\s>]/;

export async function surveySheet(
  file: SourceFile,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<Findings> {
  const workbook = await openWorkbook(file);
  const { name, part } = chooseSheet(workbook, options.sheet);
  // This reads the sheet to its end, and so finds damage now, before any record has had an effect.
  const merged = await mergedDown(workbook, part);
  const others = options.sheet === undefined ? await otherSheets(workbook, name) : [];
  const warnings =
    others.length > 0
      ? [
          `Only the sheet ${quoted(name)} is read, and not ${quotedList(others)}. ` +
            'To read another, set the sheet option.',
        ]
      : [];
  const detected = { format: 'xlsx', sheet: name };

  const rows = await sampleSheet(workbook, part, SAMPLE_ROWS + (options.headerLine ?? 0));
  if (rows.length === 0) {
    return {
      shape: { format: 'empty' },
      first: START,
      detected,
      warnings: [`The sheet ${quoted(name)} is empty.`, ...warnings],
    };
  }
  try {
    const { table, first = START, ...found } = surveyTable(rows, columns, options);
    const { counts1904 } = workbook;
    const formulas = await surveyFormulas(workbook, part, first);
    const below = rows.filter(({ line }) => line >= first.line).map(({ cells }) => cells);
    const last = options.totalRows === 'keep' ? [] : (await lastSheetRows(workbook, part)).map(({ cells }) => cells);
    const totals = findSheetTotals(last, rows.length < SAMPLE_ROWS ? below : undefined);
    const sheetTable: SheetTable = {
      ...table,
      width: table.header.length,
      ...(formulas && { formulas }),
      ...(totals.length > 0 && { totals }),
    };
    const shape = { format: 'xlsx', part, counts1904, table: sheetTable } as const;
    const doubts = [
      ...warnings,
      ...found.warnings,
      ...(await formatDoubts(workbook, { ...shape, merged }, first, columns)),
    ];
    return { shape, first, detected: { ...detected, ...found.detected }, warnings: doubts };
  } catch (error) {
    // The columns that are missing may well be on another sheet.
    throw error instanceof UnreadableFile ? new UnreadableFile([error.message, ...warnings].join(' ')) : error;
  }
}

function chooseSheet({ sheets }: Workbook, wanted: string | undefined): Workbook['sheets'][number] {
  const same = (name: string) => name.trim().toLowerCase() === wanted?.trim().toLowerCase();
  const sheet = sheets.find(({ name, hidden }) => (wanted === undefined ? !hidden : same(name)));
  if (sheet) return sheet;
  if (wanted === undefined) throw new UnreadableFile('The workbook has no visible sheet of cells.');
  throw new UnreadableFile(
    `The workbook has no sheet ${quoted(wanted)}. It has ${quotedList(sheets.map(({ name }) => name))}.`,
  );
}

/** The other visible sheets, without the empty ones that a new workbook comes with. */
async function otherSheets({ sheets, parts }: Workbook, chosen: string): Promise<string[]> {
  const names: string[] = [];
  for (const { name, part, hidden } of sheets) {
    if (name !== chosen && !hidden && !(await isEmpty(parts.get(part)))) names.push(name);
  }
  return names;
}

async function isEmpty(sheet: Part | undefined): Promise<boolean> {
  if (!sheet || sheet.size > MAY_BE_EMPTY) return false;
  try {
    return !CELL_VALUE.test((await firstBytes(sheet.content, Infinity)).toString('latin1'));
  } catch (error) {
    // Damage to a sheet that is not read does no harm.
    if (error instanceof UnreadableFile) return false;
    throw error;
  }
}

/** The first rows as a spreadsheet would export them: as text, and all equally wide. */
async function sampleSheet(workbook: Workbook, part: string, most: number): Promise<SampleRow[]> {
  const sample: SampleRow[] = [];
  for await (const rows of sheetRows(workbook, part, START)) {
    for (const { line, cells, next } of rows) {
      const texts = cells.map(String);
      const followsBlank = line > (sample.at(-1)?.next.line ?? line);
      if (texts.some(isFilled) && sample.length < most) sample.push({ line, cells: texts, followsBlank, next });
    }
    if (sample.length >= most) break;
  }
  const width = Math.max(...sample.map(({ cells }) => cells.length));
  for (const { cells } of sample) while (cells.length < width) cells.push('');
  return sample;
}
