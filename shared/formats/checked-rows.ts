import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Checked } from './check-schema.ts';
import { Doubts } from '../records/doubts.ts';
import { createFileReader } from './file-reader.ts';
import { SEGMENT } from './limits.ts';
import type { ReadOptions } from './read-options.ts';
import type { SourceFile } from './reading.ts';

/**
 * Reads a whole file in one process.
 *
 * @param warn is called once, at the end
 * @throws UnreadableFile
 */
export async function* checkedRows(
  file: SourceFile,
  schema: StandardSchemaV1 | undefined,
  options: ReadOptions,
  warn: (warnings: string[]) => void,
): AsyncGenerator<{ line: number; checked: Checked }> {
  const reader = createFileReader(schema, options);
  const layout = await reader.survey(file);
  const check = reader.checker(layout);
  const doubts = new Doubts();
  for await (const segment of reader.cut(file, layout, undefined, SEGMENT)) {
    for (const { line, value, problem, doubts: ofRow = [] } of reader.parse(segment, layout)) {
      const checked = problem === undefined ? await check(value) : { reason: problem };
      if ('value' in checked) for (const doubt of [...ofRow, ...(checked.doubts ?? [])]) doubts.add(doubt, line);
      yield { line, checked };
    }
  }
  warn([...layout.warnings, ...doubts.warnings]);
}
