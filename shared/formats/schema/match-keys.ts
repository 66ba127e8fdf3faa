import { isRecord } from '../fields/row.ts';
import type { Row } from '../reading.ts';
import type { Columns } from './columns.ts';
import { matchColumns } from './match-columns.ts';

/** Gives the keys of a JSON record the schema's names, as a table's header gets them. */
export function keyMatcher(columns: Columns | undefined): (row: Row) => Row {
  if (!columns) return (row) => row;
  // Neighbouring records mostly have the same keys.
  let last = { keys: [] as string[], names: [] as string[], differs: false };

  return (row) => {
    const { value } = row;
    if (row.problem !== undefined || !isRecord(value)) return row;
    const keys = Object.keys(value);
    if (keys.length !== last.keys.length || keys.some((key, index) => key !== last.keys[index])) {
      const isComplete = columns.list.every(({ name }) => Object.hasOwn(value, name));
      const matched = isComplete ? [] : matchColumns(columns, keys);
      const names = keys.map((key, index) => matched[index]?.name ?? key);
      last = { keys, names, differs: names.some((name, index) => name !== keys[index]) };
    }
    if (!last.differs) return row;
    return { ...row, value: Object.fromEntries(keys.map((key, index) => [last.names[index], value[key]])) };
  };
}
