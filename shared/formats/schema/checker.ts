import type { StandardSchemaV1 } from '@standard-schema/spec';
import { toChecked, type Checked } from '../check-schema.ts';
import type { Doubt } from '../../records/doubts.ts';
import { Doubtful, Misfit, valueOf } from '../fields/convention.ts';
import { dateTime } from '../fields/dates.ts';
import { isRecord, RowSchema } from '../fields/row.ts';
import type { Layout } from '../reading.ts';
import type { Columns } from './columns.ts';
import { withDatesRead } from './nested-dates.ts';

const NESTED_DATE = dateTime();

export type Checker = (value: unknown) => Checked | Promise<Checked>;

/** How the values that a checker gets are written. */
export interface Writing extends Pick<Layout, 'given' | 'conventions'> {
  isTable: boolean;
}

export function checkerFor(schema: StandardSchemaV1, columns: Columns | undefined, writing: Writing): Checker {
  const { isTable, given } = writing;
  const conventions = new Map(Object.entries(writing.conventions));
  const conventionOf = (name: string) => ({ ...given, ...conventions.get(name) });
  const validate: StandardSchemaV1['~standard']['validate'] =
    schema instanceof RowSchema ? schema.validatorFor(conventionOf) : (value) => schema['~standard'].validate(value);

  // JSON has numbers, booleans and nulls of its own. A table has only text, which other libraries would refuse.
  const foreign = (columns?.list ?? [])
    .filter((column) => column.foreign && (isTable || !column.foreign.isJsonType))
    .filter((column) => column.field !== undefined || column.foreign?.blank !== '')
    .map((column) => ({ ...column, convention: conventionOf(column.name) }));
  const nested = isTable ? [] : (columns?.list ?? []).filter((column) => column.foreign?.withDates);
  if (foreign.length + nested.length === 0) return (value) => toChecked(validate(value), value);

  return (value) => {
    if (!isRecord(value)) return toChecked(validate(value), value);
    const record = { ...value };
    const doubts: Doubt[] = [];
    for (const { name, field, convention, foreign: rule } of foreign) {
      if (!Object.hasOwn(record, name)) continue;
      const cell = record[name];
      if (!isTable && typeof cell !== 'string' && (field?.kind === 'date' || cell === null)) continue;
      const isBlank = typeof cell === 'string' && cell.trim() === '';
      const read = isBlank ? rule?.blank : field ? field.read(cell, convention) : cell;
      if (read instanceof Misfit) return toChecked({ issues: [{ message: read.message, path: [name] }] }, value);
      if (read instanceof Doubtful) doubts.push(read.about(name));
      record[name] = valueOf(read);
    }
    const issues: StandardSchemaV1.Issue[] = [];
    for (const { name, foreign: rule } of nested) {
      if (!Object.hasOwn(record, name)) continue;
      record[name] = withDatesRead(record[name], rule?.withDates, [name], (text, path) => {
        const read = NESTED_DATE.read(text, given);
        if (read instanceof Misfit) issues.push({ message: read.message, path });
        if (read instanceof Doubtful) doubts.push(read.about(name));
        return valueOf(read);
      });
    }
    return withDoubts(toChecked(issues.length > 0 ? { issues } : validate(record), value), doubts);
  };
}

function withDoubts(checked: Checked | Promise<Checked>, doubts: Doubt[]): Checked | Promise<Checked> {
  if (doubts.length === 0) return checked;
  if (checked instanceof Promise) return checked.then((settled) => withDoubts(settled, doubts));
  return 'value' in checked ? { value: checked.value, doubts: [...doubts, ...(checked.doubts ?? [])] } : checked;
}
