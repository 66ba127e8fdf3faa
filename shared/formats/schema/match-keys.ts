import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isRecord, RowSchema } from '../fields/row.ts';
import type { Row } from '../reading.ts';
import { columnsOf, type Columns } from './columns.ts';
import { matchColumns } from './match-columns.ts';

/**
 * Gives the keys of a JSON record the schema's names, as a table's header gets them.
 *
 * @param schema lets the keys of the rows that are nested in it be matched too
 */
export function keyMatcher(columns: Columns | undefined, schema?: StandardSchemaV1): (row: Row) => Row {
  if (!columns) return (row) => row;
  const rename = renamer(columns, schema);
  return (row) => {
    const value = row.problem === undefined ? rename(row.value) : row.value;
    return value === row.value ? row : { ...row, value };
  };
}

function renamer(columns: Columns, schema: StandardSchemaV1 | undefined): (value: unknown) => unknown {
  const renameOwn = ownRenamer(columns);
  const nested = Object.entries<StandardSchemaV1>(schema instanceof RowSchema ? schema.shape : {}).flatMap(
    ([name, member]) => {
      const inner = member instanceof RowSchema ? columnsOf(member) : undefined;
      return inner ? { name, rename: renamer(inner, member) } : [];
    },
  );

  return (value) => {
    if (!isRecord(value)) return value;
    let record = renameOwn(value);
    for (const { name, rename } of nested) {
      const renamed = Object.hasOwn(record, name) ? rename(record[name]) : record[name];
      if (renamed !== record[name]) record = { ...record, [name]: renamed };
    }
    return record;
  };
}

function ownRenamer(columns: Columns): (value: Record<string, unknown>) => Record<string, unknown> {
  // Neighbouring records mostly have the same keys.
  let last = { keys: [] as string[], names: [] as string[], differs: false };

  return (value) => {
    const keys = Object.keys(value);
    if (keys.length !== last.keys.length || keys.some((key, index) => key !== last.keys[index])) {
      const isComplete = columns.list.every(({ name }) => Object.hasOwn(value, name));
      const matched = isComplete ? [] : matchColumns(columns, keys);
      const names = keys.map((key, index) => matched[index]?.name ?? key);
      last = { keys, names, differs: names.some((name, index) => name !== keys[index]) };
    }
    if (!last.differs) return value;
    return Object.fromEntries(keys.map((key, index) => [last.names[index], value[key]]));
  };
}
