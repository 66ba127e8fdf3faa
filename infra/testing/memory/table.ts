import { valueAt } from '../../../shared/formats/schema/money-columns.ts';
import { compareText } from '../../../shared/records/entry.ts';
import type { Change, Condition, Key, Table } from '../../../shared/services/table.ts';

type Item = Record<string, unknown>;

/** The ledger's table, in this process. */
export class MemoryTable implements Table {
  readonly #partitions = new Map<string, Map<string, Item>>();

  async get<Found>({ pk, sk }: Key): Promise<Found | undefined> {
    return this.#partitions.get(pk)?.get(sk) as Found | undefined;
  }

  async update<Found>(
    key: Key,
    { set, keep, add = {}, take = {}, remove = [], when, gives }: Change,
  ): Promise<Found | undefined> {
    const partition = this.#partitions.get(key.pk) ?? new Map<string, Item>();
    const before = partition.get(key.sk) ?? {};
    if (when && !holds(when, before)) return undefined;

    const item: Item = Object.assign({}, before, key);
    for (const [name, value] of Object.entries(keep ?? {}))
      if (value !== undefined && !(name in item)) item[name] = value;
    for (const [name, value] of Object.entries(set ?? {})) if (value !== undefined) item[name] = value;
    for (const [name, more] of Object.entries(add)) {
      item[name] = more instanceof Set ? new Set([...setIn(item[name]), ...more]) : Number(item[name] ?? 0) + more;
    }
    for (const [name, less] of Object.entries(take))
      item[name] = new Set([...setIn(item[name])].filter((each) => !less.has(each)));
    for (const name of remove) delete item[name];
    this.#partitions.set(key.pk, partition.set(key.sk, item));
    return (gives === 'ALL_OLD' ? before : item) as Found;
  }

  async *query<Found>(pk: string, prefix: string): AsyncGenerator<Found> {
    const found = [...(this.#partitions.get(pk) ?? [])].filter(([sk]) => sk.startsWith(prefix));
    yield* found.sort(([a], [b]) => compareText(a, b)).map(([, item]) => item as Found);
  }

  async *list<Found>(list: string, order: 'oldest-first' | 'newest-first'): AsyncGenerator<Found> {
    const listed = this.#listed(list).sort((a, b) => compareText(String(a.listOrder), String(b.listOrder)));
    yield* (order === 'oldest-first' ? listed : listed.reverse()) as Found[];
  }

  async countListed(list: string): Promise<number> {
    return this.#listed(list).length;
  }

  #listed(list: string): Item[] {
    return [...this.#partitions.values()].flatMap((items) => [...items.values()].filter((item) => item.list === list));
  }
}

const setIn = (value: unknown): Set<string> => (value instanceof Set ? value : new Set());

function holds(condition: Condition, item: Item): boolean {
  if ('all' in condition) return condition.all.every((part) => holds(part, item));
  if ('any' in condition) return condition.any.some((part) => holds(part, item));
  const [path, test, wanted] = condition;
  const value = valueAt(item, path.split('.'));
  const tests = {
    exists: value !== undefined,
    'is absent': value === undefined,
    '=': value === wanted,
    '<>': value !== wanted,
    '<': Number(value) < Number(wanted),
    '<=': Number(value) <= Number(wanted),
    '>=': Number(value) >= Number(wanted),
    has: setIn(value).has(String(wanted)),
    'has fewer than': setIn(value).size < Number(wanted),
  };
  return tests[test];
}
