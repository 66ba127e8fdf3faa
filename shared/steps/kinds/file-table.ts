import type { StandardSchemaV1 } from '@standard-schema/spec';
import { readOptionProblems, type ReadOptions } from '../../formats/read-options.ts';
import type { SourceFile } from '../../formats/reading.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { DefinitionError, requireFunction, requireSchema, requireText, shown } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import { messageOf } from '../../records/errors.ts';
import type { Attempt } from '../running/attempt.ts';
import type { FileTable } from './lookup.ts';

export interface FileTableOptions<Row, Key> extends ReadOptions {
  /** The object's key. */
  file: string;
  /** @default the pipeline's input bucket */
  bucket?: string;
  /** What each row is found by. */
  by: (row: Row) => Key;
  /**
   * How long an instance keeps the table before it reads the file again.
   * @default '5m'
   */
  refresh?: Duration;
}

/** A file that cannot be read is not asked for again by each record of a parcel. */
const FAILURE_KEPT_MS = 1000;

/**
 * A table for `lookup`, from a file in S3 of any form that `read` takes. It is held in memory.
 *
 * @example
 * const products = fileTable(Product, { file: 'reference/products.csv', by: (product) => product.sku });
 * lines.lookup({ key: (line) => line.sku, from: products, into: 'product' });
 */
export function fileTable<Schema extends StandardSchemaV1, Key>(
  schema: Schema,
  options: FileTableOptions<StandardSchemaV1.InferOutput<Schema>, Key>,
): FileTable<Key, StandardSchemaV1.InferOutput<Schema>> {
  type Rows = Map<Key, StandardSchemaV1.InferOutput<Schema>>;
  const { file, bucket, by, refresh = '5m', ...readOptions } = options;
  const where = `The table in ${shown(file)}`;
  requireSchema('fileTable()', schema);
  requireText('fileTable(): file', file);
  requireFunction(`${where}: by`, by);
  const refreshMs = milliseconds(`${where}: refresh`, refresh, '1s', '1d');
  const [problem] = readOptionProblems(readOptions);
  if (problem) throw new DefinitionError(`${where}: ${problem}`);

  let warnings: string[] = [];

  /** A table with a row left out would pass for one that lacks the key, so any bad row is an error. */
  async function readRows(source: SourceFile): Promise<Rows> {
    const { checkedRows } = await import('../../formats/checked-rows.ts');
    const rows: Rows = new Map();
    for await (const { line, checked } of checkedRows(source, schema, readOptions, (found) => (warnings = found))) {
      if ('reason' in checked) throw new Error(`line ${line}: ${checked.reason}`);
      const key = by(checked.value);
      if (rows.has(key)) throw new Error(`line ${line} repeats the key ${shown(key)}.`);
      rows.set(key, checked.value);
    }
    return rows;
  }

  const byStore = new WeakMap<object, { until: number; loading: Promise<Rows>; rows?: Rows }>();

  async function load({ services }: Attempt): Promise<Rows> {
    const held = byStore.get(services.store)!;
    try {
      const rows = await readRows(await services.findFile({ bucket, key: file }));
      Object.assign(held, { rows, until: Date.now() + refreshMs });
      return rows;
    } catch (error) {
      held.until = Date.now() + FAILURE_KEPT_MS;
      throw new Error(`${where}: ${messageOf(error)}`, { cause: error });
    }
  }

  return {
    file: { bucket, key: file },
    money: moneyColumnsOf(schema),
    find(key, attempt) {
      let held = byStore.get(attempt.services.store);
      if (!held || Date.now() >= held.until) {
        held = { until: Infinity, loading: Promise.resolve(attempt).then(load) };
        byStore.set(attempt.services.store, held);
      }
      function from(rows: Rows) {
        for (const advice of warnings) attempt.doubt({ finding: `${where} has a warning`, advice, general: true });
        return rows.get(key);
      }
      return held.rows ? from(held.rows) : held.loading.then(from);
    },
  };
}
