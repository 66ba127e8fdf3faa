import type { Change, Table } from '../services/table.ts';

/** The format of the runs that this release begins. A run keeps its format from start to end. */
export const FORMAT_VERSION = 2;

/**
 * Also the version of all that has not changed since: the report and its event, approvals' messages, the stack's
 * output, and the ledger items that runs share.
 */
export const FIRST_FORMAT = 1;

export function formatOf(run: { format?: number | undefined } | undefined): number {
  return run?.format ?? FIRST_FORMAT;
}

export function isKnownFormat(version: unknown): boolean {
  return version === FIRST_FORMAT || version === FORMAT_VERSION;
}

/** Something was stored by a release whose format this one does not know. */
export class UnknownFormat extends Error {
  override readonly name = 'UnknownFormat';

  constructor(what: string, version: unknown) {
    super(
      `${what} has format version ${String(version)}, and this release of Millrace reads ${FIRST_FORMAT} to ` +
        `${FORMAT_VERSION}. Upgrade it.`,
    );
  }
}

/** A table whose items pass through `read` on their way out, and whose changes through `write` on their way in. */
export function translated(table: Table, read: (item: Stamped) => object, write: (change: Change) => Change): Table {
  const one = <Item>(item: Stamped | undefined) => item && (read(item) as Item);
  async function* all<Item>(items: AsyncIterable<Stamped>): AsyncGenerator<Item> {
    for await (const item of items) yield read(item) as Item;
  }
  return {
    get: async (key) => one(await table.get(key)),
    update: async (key, change) => one(await table.update(key, write(change))),
    query: (pk, prefix) => all(table.query(pk, prefix)),
    list: (list, order) => all(table.list(list, order)),
    countListed: (list) => table.countListed(list),
  };
}

type Stamped = Record<string, unknown>;

/** Stamps each item with the first format's version unless it keeps a `v` of its own, and refuses a later format. */
export function versioned(table: Table): Table {
  function checked(item: Stamped): Stamped {
    if ('v' in item && !isKnownFormat(item.v)) throw new UnknownFormat(`The ledger item ${String(item.pk)}`, item.v);
    return item;
  }
  return translated(table, checked, (change) => ({ ...change, keep: { v: FIRST_FORMAT, ...change.keep } }));
}
