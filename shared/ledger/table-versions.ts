import { compareText } from '../records/entry.ts';
import type { TableVersion } from '../records/report.ts';

/** Sums up the versions of tables that a run's commits name. */
export class TableVersions {
  readonly #all = new Map<string, TableVersion>();
  /** By revision and file. */
  readonly #first = new Map<string, string>();
  readonly #changed = new Set<string>();

  add(table: TableVersion, revision: number): void {
    const file = `${table.bucket ?? ''}/${table.key}`;
    this.#all.set(`${file} ${table.version}`, table);
    const first = this.#first.get(`${revision} ${file}`);
    if (first === undefined) this.#first.set(`${revision} ${file}`, table.version);
    else if (first !== table.version) this.#changed.add(table.key);
  }

  /** For the report, which has no such field when no table was used. */
  get field(): { tables?: TableVersion[] } {
    const tables = [...this.#all].sort(([a], [b]) => compareText(a, b)).map(([, table]) => table);
    return tables.length > 0 ? { tables } : {};
  }

  get warnings(): string[] {
    return [...this.#changed]
      .sort(compareText)
      .map(
        (key) =>
          `The table in ${JSON.stringify(key)} was replaced during the run, so its records met more than one version. ` +
          'Upload the file again if all must meet the same.',
      );
  }
}
