import { randomUUID } from 'node:crypto';
import type { Condition, Key, Table } from '../../services/table.ts';

export interface LeasedItem {
  /** Once it is there, the item's work is done and it can no longer be leased. */
  commit?: string;
  holder?: string;
  until?: number;
  /** Everyone who took the lease and did not give it back. */
  holders?: Set<string>;
}

/** A lease only saves doing work twice. Results are right without it, because the first commit stands. */
export interface Lease {
  key: Key;
  holder: string;
  /** How many earlier holders died with it. */
  crashes: number;
}

const OPEN: Condition = ['commit', 'is absent'];

export class Leases {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  /** Gives the item as it is, and the lease if it was free. */
  async take<Item extends LeasedItem>(key: Key, ms: number, ttl?: number): Promise<{ item: Item; lease?: Lease }> {
    const holder = randomUUID().slice(0, 13);
    const now = Date.now();
    const taken = await this.#table.update<Item>(key, {
      set: { holder, until: now + ms, ttl },
      add: { holders: new Set([holder]) },
      // The last term holds when the SDK repeats a write whose reply was lost.
      when: {
        all: [
          OPEN,
          {
            any: [
              ['until', 'is absent'],
              ['until', '<=', now],
              ['holder', '=', holder],
            ],
          },
        ],
      },
    });
    if (taken) return { item: taken, lease: { key, holder, crashes: (taken.holders?.size ?? 1) - 1 } };
    return { item: (await this.#table.get<Item>(key))! };
  }

  /** Gives false once someone has committed. A holder that was only slow takes its lease back. */
  async renew({ key, holder }: Lease, ms: number): Promise<boolean> {
    const renewed = await this.#table.update(key, {
      set: { holder, until: Date.now() + ms },
      when: { all: [OPEN, ['holders', 'has', holder]] },
    });
    return renewed !== undefined;
  }

  /** A holder that was slow leaves the lease to whoever has taken it over. */
  async release({ key, holder }: Lease): Promise<void> {
    const take = { holders: new Set([holder]) };
    const when: Condition = ['holder', '=', holder];
    if (!(await this.#table.update(key, { take, remove: ['until'], when }))) await this.#table.update(key, { take });
  }
}
