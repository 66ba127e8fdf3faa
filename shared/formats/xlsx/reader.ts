import type { Shape } from '../reading.ts';
import type { BuiltInReader } from '../text-reader.ts';
import { cutSheet, parseSheet } from './sheet-segments.ts';
import { surveySheet } from './survey-sheet.ts';

type Sheet = Shape & { format: 'xlsx' };

export const sheetReader: BuiltInReader = {
  survey: (file, { columns, options }) => surveySheet(file, columns, options),
  cut: cutSheet,
  parse: (segment, { table }: Sheet, { columns, options }) => parseSheet(segment, table, columns, options),
};
