import type { StandardSchemaV1 } from '@standard-schema/spec';
import { withHead } from './bytes/content.ts';
import { conventionGiven } from './fields/convention-options.ts';
import { LIMITS, sizeInWords } from './limits.ts';
import type { ReadOptions } from './read-options.ts';
import { readerOf } from './readers.ts';
import {
  UnreadableFile,
  type Cursor,
  type Layout,
  type Row,
  type Segment,
  type SegmentLimits,
  type SourceFile,
} from './reading.ts';
import { checkerFor, type Checker } from './schema/checker.ts';
import { columnsOf } from './schema/columns.ts';
import { settleConventions } from './schema/settle-conventions.ts';
import { HEAD_BYTES, headOf } from './text-reader.ts';

export interface FileReader {
  /**
   * Learns how a file is written, once, so that its segments can be read apart from one another.
   *
   * @throws UnreadableFile when the file cannot be read, or could be read in two ways.
   */
  survey(file: SourceFile): Promise<Layout>;
  /** Finds the boundaries of records. The segments are the same on every attempt, wherever it resumes. */
  cut(file: SourceFile, layout: Layout, from: Cursor | undefined, limits: SegmentLimits): AsyncIterable<Segment>;
  parse(segment: Segment, layout: Layout): Row[];
  /** Validates and converts a parsed value by the schema, with the file's conventions. */
  checker(layout: Layout): Checker;
}

/** @param manyWriters whether each record may come from another program, so that none says how another is written */
export function createFileReader(
  schema: StandardSchemaV1 | undefined,
  options: ReadOptions,
  manyWriters = false,
): FileReader {
  const columns = columnsOf(schema);
  const context = { schema, columns, options };
  const reader = readerOf(options.format);
  const isTable = ({ shape }: Pick<Layout, 'shape'>) =>
    'table' in shape || (typeof options.format === 'object' && options.format.textOnly === true);

  async function* cut(
    file: SourceFile,
    { shape, first }: Layout,
    from: Cursor | undefined,
    limits: SegmentLimits,
  ): AsyncGenerator<Segment> {
    if (shape.format !== 'empty') yield* reader.cut(file, shape, from ?? first, limits);
  }

  async function* firstRows(file: SourceFile, layout: Layout): AsyncGenerator<Row[]> {
    for await (const segment of cut(file, layout, undefined, { records: 5000, bytes: HEAD_BYTES / 2 })) {
      yield reader.parse(segment, layout.shape, context);
      if (segment.next && segment.next.offset > LIMITS.surveyBytes) return;
    }
  }

  async function survey(source: SourceFile): Promise<Layout> {
    if (source.size > LIMITS.fileBytes) {
      throw new UnreadableFile(
        `The file has ${source.size} bytes; the limit is ${sizeInWords(LIMITS.fileBytes)}. Split it.`,
      );
    }
    const file = withHead(source, await headOf(source));
    const findings = await reader.survey(file, context);

    const counts1904 = findings.shape.format === 'xlsx' && findings.shape.counts1904;
    const given = { ...conventionGiven(options), ...(counts1904 && { counts1904 }) };
    const layout = { ...findings, given, conventions: {} };
    if (!columns || manyWriters) return layout;

    const { conventions, warnings } = await settleConventions(columns, layout, firstRows(file, layout));
    const detected = Object.keys(conventions).length > 0 ? { ...layout.detected, conventions } : layout.detected;
    return { ...layout, conventions, detected, warnings: [...layout.warnings, ...warnings] };
  }

  return {
    survey,
    cut,
    parse: (segment, { shape }) => reader.parse(segment, shape, context),
    checker: (layout) =>
      schema ? checkerFor(schema, columns, { ...layout, isTable: isTable(layout) }) : (value) => ({ value }),
  };
}
