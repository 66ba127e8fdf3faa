import { Readable } from 'node:stream';
import type { Row } from '../../../shared/formats/reading.ts';
import { columnsOf } from '../../../shared/formats/schema/columns.ts';
import { inMajorUnits } from '../../../shared/formats/schema/settle-units.ts';
import { splitLines } from '../../../shared/formats/split-lines.ts';
import { amountsKnown, unitFinder, unitsKeyOf, type UnitStretch } from '../../../shared/ledger/output-units.ts';
import type { Source } from '../../../shared/ledger/parcel.ts';
import type { Entry } from '../../../shared/records/entry.ts';
import type { FileSource } from '../../../shared/stages/primitives.ts';
import { sourceFile } from '../parcels/source-file.ts';
import { upstreamIn, type Runtime } from '../runtime.ts';

/** The units of the numbers in another pipeline's output: each kind once, and for each stretch its last line and its kind. */
export interface UpstreamUnits {
  kinds: (string | null)[];
  lastLines: number[];
  kindOf: number[];
}

/** Undefined for any other file, and where an option states the unit. */
export async function upstreamUnitsOf(
  { bucket, key }: Source,
  { file: { options } }: FileSource,
  runtime: Runtime,
): Promise<UpstreamUnits | undefined> {
  if (options.moneyUnit !== undefined || !upstreamIn(bucket, runtime)?.units) return undefined;
  const place = { bucket, key: unitsKeyOf(key) };
  const head = await runtime.objects.head(place);
  const units: UpstreamUnits = { kinds: [], lastLines: [], kindOf: [] };
  // A run that ended before the two were connected has left none. Its whole numbers get a warning.
  if (!head) return units;

  const bytes = Readable.from(sourceFile(runtime.objects, { ...place, bytes: head.bytes }).open(), {
    objectMode: false,
  });
  for await (const text of splitLines(bytes)) {
    const [lines, kind]: UnitStretch = JSON.parse(text);
    if (!units.kinds.includes(kind)) units.kinds.push(kind);
    units.kindOf.push(units.kinds.indexOf(kind));
    units.lastLines.push((units.lastLines.at(-1) ?? 0) + lines);
  }
  return units;
}

/** Gives the rows, which stand in the order of their lines, with their amounts as a partner would have written them. */
export function withMajorUnits(
  rows: Row[],
  { kinds, lastLines, kindOf }: UpstreamUnits,
  { file: { schema }, money = [] }: FileSource,
): (Row & Pick<Entry, 'amounts'>)[] {
  const columns = columnsOf(schema);
  const finders = kinds.map((kind) => unitFinder(kind, columns));
  let stretch = 0;

  return rows.map((row) => {
    while (stretch < lastLines.length && lastLines[stretch]! < row.line) stretch++;
    if (money.length === 0) return { ...row, amounts: amountsKnown(kinds[kindOf[stretch] ?? -1] ?? null, row.value) };
    const settled = inMajorUnits(row.value, money, finders[kindOf[stretch] ?? -1] ?? (() => undefined));
    if ('reason' in settled) return { ...row, problem: settled.reason };
    const doubts = [...(row.doubts ?? []), ...(settled.doubts ?? [])];
    return { ...row, value: settled.value, ...(doubts.length > 0 && { doubts }) };
  });
}
