import type { StandardSchemaV1 } from '@standard-schema/spec';
import { readOptionProblems, type ReadOptions } from '../../formats/read-options.ts';
import { moneyColumnsOf } from '../../formats/schema/money-columns.ts';
import { DefinitionError, requireFunction, requireSchema, requireText, shown } from '../../graph/definition-error.ts';
import { milliseconds, type Duration } from '../../graph/duration.ts';
import type { Doubt } from '../../records/doubts.ts';
import { messageOf } from '../../records/errors.ts';
import { checkedKey, type Key as AnyKey } from '../../records/keys.ts';
import type { TableVersion } from '../../records/report.ts';
import type { Attempt } from '../running/attempt.ts';
import type { FoundFile } from '../running/step-services.ts';
import type { FileTable } from './lookup.ts';
import { FileRows } from './tables.ts';

export interface FileTableOptions<Row, Key> extends ReadOptions {
  /** The object's key. */
  file: string;
  /** @default the pipeline's input bucket */
  bucket?: string;
  /** What each row is found by. */
  by: (row: Row) => Key;
  /**
   * How long an instance keeps the table within a run, before it looks whether the file has changed. It always looks
   * when it meets a new run or a redrive.
   * @default '5m'
   */
  refresh?: Duration;
}

/** A file that cannot be read is not asked for again by each record of a parcel. */
const FAILURE_KEPT_MS = 1000;
const MOST_READS = 3;
const MOST_RUNS = 1000;

/** One version of the file, as it was read. */
interface Version<Row> {
  rows: FileRows<Row>;
  doubts: Doubt[];
  named: TableVersion;
}

/** An instance's latest look at the file. */
interface Held<Row> {
  /** By run: the revisions that had begun before the look, and so may use what it found. */
  revisions: Map<string, number>;
  until: number;
  loading: Promise<Version<Row>>;
  version?: Version<Row>;
}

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
  type Row = StandardSchemaV1.InferOutput<Schema>;
  const { file, bucket, by, refresh = '5m', ...readOptions } = options;
  const where = `The table in ${shown(file)}`;
  requireSchema('fileTable()', schema);
  requireText('fileTable(): file', file);
  requireFunction(`${where}: by`, by);
  const refreshMs = milliseconds(`${where}: refresh`, refresh, '1s', '1d');
  const [problem] = readOptionProblems(readOptions);
  if (problem) throw new DefinitionError(`${where}: ${problem}`);

  function keyOf(row: Row, line: number): AnyKey {
    try {
      const key = by(row);
      // That is what Number() makes of a cell with no number in it.
      return Number.isNaN(key) ? null : checkedKey(key);
    } catch (error) {
      throw new Error(`line ${line}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** A table with a row left out would pass for one that lacks the key, so any bad row is an error. */
  async function readRows(source: FoundFile): Promise<Version<Row>> {
    const { checkedRows } = await import('../../formats/checked-rows.ts');
    const rows = new FileRows<Row>();
    let warnings: string[] = [];
    for await (const { line, checked } of checkedRows(source, schema, readOptions, (found) => (warnings = found))) {
      if ('reason' in checked) throw new Error(`line ${line}: ${checked.reason}`);
      rows.add(keyOf(checked.value, line), checked.value, line);
    }
    const doubts = warnings.map((advice) => ({ finding: `${where} has a warning`, advice, general: true }));
    return { rows, doubts, named: { ...(bucket && { bucket }), key: file, version: source.version } };
  }

  /** The file is read only when it has changed. One that is replaced while it is read is read again. */
  async function current({ services }: Attempt, known: Version<Row> | undefined): Promise<Version<Row>> {
    const find = () => services.findFile({ bucket, key: file });
    let source = await find();
    for (let reads = 1; source.version !== known?.named.version; reads++) {
      try {
        return await readRows(source);
      } catch (error) {
        const failed = source.version;
        source = await find();
        if (source.version === failed || reads === MOST_READS) throw error;
      }
    }
    return known;
  }

  const heldIn = new WeakMap<object, Held<Row>>();

  function heldFor(attempt: Attempt): Held<Row> {
    const { run, services } = attempt;
    const before = heldIn.get(services.store);
    const isFresh = before !== undefined && Date.now() < before.until;
    if (isFresh && before.revisions.get(run.id) === run.revision) return before;

    // This look is also late enough for the runs that have looked before.
    const revisions = isFresh && before.revisions.size < MOST_RUNS ? before.revisions : new Map<string, number>();
    const held: Held<Row> = {
      revisions: revisions.set(run.id, run.revision),
      until: Infinity,
      loading: current(attempt, before?.version).then(
        (version) => Object.assign(held, { version, until: Date.now() + refreshMs }).version,
        (error: unknown) => {
          held.until = Date.now() + FAILURE_KEPT_MS;
          throw new Error(`${where}: ${messageOf(error)}`, { cause: error });
        },
      ),
    };
    heldIn.set(services.store, held);
    return held;
  }

  return {
    file: { bucket, key: file },
    money: moneyColumnsOf(schema),
    find(key, attempt, finder) {
      function from({ rows, doubts, named }: Version<Row>) {
        for (const doubt of doubts) attempt.doubt(doubt);
        attempt.noteTable(named);
        return finder.find(rows, key, attempt);
      }
      const { version, loading } = heldFor(attempt);
      return version ? from(version) : loading.then(from);
    },
  };
}
