import { Doubts } from '../../../shared/records/doubts.ts';
import { createFileReader } from '../../../shared/formats/file-reader.ts';

/** A file in memory that arrives in chunks of the given size, or in two that meet at `splitAt`. */
export function fileOf(content, { name = 'file.csv', chunk = Infinity, splitAt = 0 } = {}) {
  const bytes = Buffer.from(content);
  return {
    name,
    size: bytes.length,
    async *open(start = 0, end = bytes.length) {
      for (let at = start; at < end;) {
        const stop = Math.min(end, at + chunk, splitAt > at ? splitAt : Infinity);
        yield new Uint8Array(bytes.subarray(at, stop));
        at = stop;
      }
    },
  };
}

export const overTheWire = (value) => value && JSON.parse(JSON.stringify(value));

/** Reads as the engine does: the layout and the cursors pass through JSON, and cutting resumes every few segments. */
export async function read(content, settings = {}) {
  const { schema, name, chunk, limits = { records: 5000, bytes: 1 << 20 }, perCall = 16, ...options } = settings;
  const file = content.open ? content : fileOf(content, { name, chunk });
  const layout = overTheWire(await createFileReader(schema, options).survey(file));
  const reader = createFileReader(schema, options);
  const check = reader.checker(layout);
  const result = { ...layout, records: [], lines: [], rejected: [] };

  const doubts = new Doubts();
  let cursor;
  do {
    const segments = [];
    for await (const segment of reader.cut(file, layout, cursor, limits)) {
      if (segments.push(segment) === perCall) break;
    }
    for (const { line, value, problem, doubts: ofRow = [] } of segments.flatMap((segment) =>
      reader.parse(segment, layout),
    )) {
      const checked = problem === undefined ? await check(value) : { reason: problem };
      if ('reason' in checked) {
        result.rejected.push({ line, reason: checked.reason, record: value });
      } else {
        result.records.push(checked.value);
        result.lines.push(line);
        for (const doubt of [...ofRow, ...(checked.doubts ?? [])]) doubts.add(doubt, line);
      }
    }
    cursor = overTheWire(segments.at(-1)?.next);
  } while (cursor);
  return { ...result, warnings: [...layout.warnings, ...doubts.warnings] };
}
