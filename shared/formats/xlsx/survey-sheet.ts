import { quoted, quotedList } from '../quoted.ts';
import type { ReadOptions } from '../read-options.ts';
import { UnreadableFile, type SourceFile } from '../reading.ts';
import type { Columns } from '../schema/columns.ts';
import type { Findings } from '../survey-text.ts';
import { isFilled, SAMPLE_ROWS, type SampleRow } from '../table/find-header.ts';
import { surveyTable } from '../table/survey-table.ts';
import { totalsWarnings } from '../table/totals-row.ts';
import { formatDoubts } from './format-doubts.ts';
import { lastSheetRows } from './last-rows.ts';
import { sheetRows } from './sheet-rows.ts';
import { openWorkbook, type Workbook } from './workbook.ts';

const START = { offset: 0, line: 1 };

export async function surveySheet(
  file: SourceFile,
  columns: Columns | undefined,
  options: ReadOptions,
): Promise<Findings> {
  const workbook = await openWorkbook(file);
  const { name, part } = chooseSheet(workbook, options.sheet);
  const others = workbook.sheets.filter((sheet) => sheet.name !== name && !sheet.hidden).map((sheet) => sheet.name);
  const warnings =
    options.sheet === undefined && others.length > 0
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
    const shape = { format: 'xlsx', part, counts1904, table: { ...table, width: table.header.length } } as const;
    const tail = (await lastSheetRows(workbook, part)).map(({ cells }) => cells.join('\t')).join('\n');
    const doubts = [
      ...warnings,
      ...found.warnings,
      ...(await formatDoubts(workbook, shape, first, columns)),
      ...totalsWarnings(tail),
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
