export { csvCells, csvHeader, csvLine } from './table/write-csv.ts';
export { jsonLine } from './json/write-json.ts';
export { csvLineForSchema } from './table/write-for-schema.ts';
