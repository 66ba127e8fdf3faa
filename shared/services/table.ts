/** The ledger's keys, all strings. The index holds whole items, and lists runs and waiting approvals. */
export const LEDGER_KEYS = {
  partition: 'pk',
  sort: 'sk',
  timeToLive: 'ttl',
  index: { name: 'listing', partition: 'list', sort: 'listOrder' },
} as const;

export interface Key {
  pk: string;
  sk: string;
}

/** A path may lead into a map, as `ref.revision` does. */
export type Condition =
  | [path: string, test: 'exists' | 'is absent']
  | [path: string, test: '=' | '<>' | '<' | '<=' | '>=' | 'has' | 'has fewer than', value: string | number]
  | { all: Condition[] }
  | { any: Condition[] };

export interface Change {
  /** Undefined values are left out. */
  set?: Record<string, unknown>;
  /** Sets what is not there yet. */
  keep?: Record<string, unknown>;
  /** Adds to numbers and sets. */
  add?: Record<string, number | Set<string>>;
  /** Takes from sets. */
  take?: Record<string, Set<string>>;
  remove?: string[];
  when?: Condition;
  /** @default 'ALL_NEW' */
  gives?: 'ALL_NEW' | 'ALL_OLD';
}

/** The ledger's table. Every write touches one item, and every read but a listing is consistent. */
export interface Table {
  get<Item>(key: Key): Promise<Item | undefined>;
  /** Gives undefined when the condition does not hold. */
  update<Item>(key: Key, change: Change): Promise<Item | undefined>;
  /** Every item of a partition whose sort key starts with the prefix. */
  query<Item>(pk: string, prefix: string): AsyncGenerator<Item>;
  /** A listing can lag behind the items, so nothing is decided from one. */
  list<Item>(list: string, order: 'oldest-first' | 'newest-first'): AsyncGenerator<Item>;
  countListed(list: string): Promise<number>;
}
