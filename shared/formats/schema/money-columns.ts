import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Field } from '../fields/field.ts';
import { RowSchema } from '../fields/row.ts';

export interface MoneyColumn {
  /** The keys that lead to it. There are none when the record itself is the amount. */
  path: string[];
  decimals: number;
}

/** Where a schema has `field.money()`, in nested rows too. */
export function moneyColumnsOf(schema: StandardSchemaV1 | undefined, path: string[] = []): MoneyColumn[] {
  if (schema instanceof Field) return schema.kind === 'money' ? [{ path, decimals: schema.decimals! }] : [];
  const members = schema instanceof RowSchema ? Object.entries<StandardSchemaV1>(schema.shape) : [];
  return members.flatMap(([name, member]) => moneyColumnsOf(member, [...path, name]));
}

export function valueAt(record: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (value instanceof Object ? Reflect.get(value, key) : undefined), record);
}
