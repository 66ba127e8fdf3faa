import { Readable } from 'node:stream';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import type { Row } from '../../shared/formats/reading.ts';
import { columnsOf } from '../../shared/formats/schema/columns.ts';
import { inMajorUnits } from '../../shared/formats/schema/settle-units.ts';
import { splitLines } from '../../shared/formats/split-lines.ts';
import type { ReadStage } from '../../shared/pipeline/graph.ts';
import { unitFinder, unitsKeyOf, type Stretch } from '../../shared/runs/fed-units.ts';
import type { Source } from '../../shared/runs/parcel.ts';
import { feederIn } from '../runtime/feeding.ts';
import { isGone } from './source-file.ts';

/** The units of a fed file's numbers: each kind once, and for each stretch its last line and its kind. */
export interface FedUnits {
  kinds: (string | null)[];
  lastLines: number[];
  kindOf: number[];
}

/** Undefined for a file that no pipeline has fed with bare amounts, and where an option states the unit. */
export async function fedUnitsOf(
  { bucket, key }: Source,
  { options }: ReadStage,
  s3: S3Client,
): Promise<FedUnits | undefined> {
  if (options.moneyUnit !== undefined || !feederIn(bucket)?.units) return undefined;
  const found = await s3
    .send(new GetObjectCommand({ Bucket: bucket, Key: unitsKeyOf(key) }))
    .catch((error: unknown) => {
      // A run that ended before the two were connected has left none. Its whole numbers get a warning.
      if (!isGone(error)) throw error;
    });
  const units: FedUnits = { kinds: [], lastLines: [], kindOf: [] };
  if (!(found?.Body instanceof Readable)) return units;

  for await (const text of splitLines(found.Body)) {
    const [lines, kind]: Stretch = JSON.parse(text);
    if (!units.kinds.includes(kind)) units.kinds.push(kind);
    units.kindOf.push(units.kinds.indexOf(kind));
    units.lastLines.push((units.lastLines.at(-1) ?? 0) + lines);
  }
  return units;
}

/** Gives the rows, which stand in the order of their lines, with their amounts as a partner would have written them. */
export function withMajorUnits(
  rows: Row[],
  { kinds, lastLines, kindOf }: FedUnits,
  { schema, money = [] }: ReadStage,
): Row[] {
  const columns = columnsOf(schema);
  const finders = kinds.map((kind) => unitFinder(kind, columns));
  let stretch = 0;

  return rows.map((row) => {
    while (stretch < lastLines.length && lastLines[stretch]! < row.line) stretch++;
    const settled = inMajorUnits(row.value, money, finders[kindOf[stretch] ?? -1] ?? (() => undefined));
    if ('reason' in settled) return { ...row, problem: settled.reason };
    const doubts = [...(row.doubts ?? []), ...(settled.doubts ?? [])];
    return { ...row, value: settled.value, ...(doubts.length > 0 && { doubts }) };
  });
}
