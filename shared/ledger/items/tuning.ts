import type { Key, Table } from '../../services/table.ts';

/** What an operator has set in place of the pipeline's own options. It outlasts deploys. */
export interface Tuning {
  capacity?: number | undefined;
  parcelSize?: number | undefined;
}

/** Null goes back to the pipeline's own value. */
export type TuningChange = { [Name in keyof Tuning]?: number | null | undefined };

const KEY: Key = { pk: 'pipeline', sk: 'tuning' };

export async function readTuning(table: Table): Promise<Tuning> {
  const { capacity, parcelSize } = (await table.get<Tuning>(KEY)) ?? {};
  return { capacity, parcelSize };
}

export async function changeTuning(table: Table, change: TuningChange): Promise<void> {
  const given = Object.entries(change);
  await table.update(KEY, {
    set: Object.fromEntries(given.filter(([, value]) => value !== null)),
    remove: given.filter(([, value]) => value === null).map(([name]) => name),
  });
}
