import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Checked } from './check-schema.ts';
import { createFileReader } from './file-reader.ts';
import { SEGMENT } from './limits.ts';
import type { ReadOptions } from './read-options.ts';
import type { SourceFile } from './reading.ts';

/**
 * Reads a whole file in one process.
 *
 * @throws UnreadableFile
 */
export async function* checkedRows(
  file: SourceFile,
  schema: StandardSchemaV1 | undefined,
  options: ReadOptions,
): AsyncGenerator<{ line: number; checked: Checked }> {
  const reader = createFileReader(schema, options);
  const layout = await reader.survey(file);
  const check = reader.checker(layout);
  for await (const segment of reader.cut(file, layout, undefined, SEGMENT)) {
    for (const { line, value, problem } of reader.parse(segment, layout)) {
      yield { line, checked: problem === undefined ? await check(value) : { reason: problem } };
    }
  }
}
