import type { StandardSchemaV1 } from '@standard-schema/spec';
import { createFileReader } from '../../../shared/formats/file-reader.ts';
import { SEGMENT } from '../../../shared/formats/limits.ts';
import type { ReadOptions } from '../../../shared/formats/read-options.ts';
import type { Layout, SourceFile } from '../../../shared/formats/reading.ts';
import { Doubts } from '../../../shared/records/doubts.ts';
import { MOST_ROWS } from './profile-file.ts';

export interface Trial {
  records: number;
  rejected: number;
  /** Those that rows carry, such as a trailer's. The layout has those of the file. */
  warnings: string[];
}

/** Reads the rows that were profiled as a run will. Which of them are in doubt depends on the schema. */
export async function trySchema(
  file: SourceFile,
  schema: StandardSchemaV1,
  options: ReadOptions,
  layout: Layout,
): Promise<Trial> {
  const reader = createFileReader(schema, options);
  const check = reader.checker(layout);
  const doubts = new Doubts();
  const counts = { records: 0, rejected: 0 };

  for await (const segment of reader.cut(file, layout, undefined, SEGMENT)) {
    if (counts.records + counts.rejected >= MOST_ROWS) break;
    for (const row of reader.parse(segment, layout)) {
      const checked = row.problem === undefined ? await check(row.value) : undefined;
      if (!checked || 'reason' in checked) {
        counts.rejected += 1;
        continue;
      }
      counts.records += 1;
      for (const doubt of [row.doubts ?? [], checked.doubts ?? []].flat()) doubts.add(doubt, row.line);
    }
  }
  return { ...counts, warnings: doubts.warnings };
}
