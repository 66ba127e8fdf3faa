import { randomUUID } from 'node:crypto';
import type { Change, Condition, Key, Table } from '../../services/table.ts';
import type { Stored } from '../commit.ts';
import type { Address, Parcel } from '../parcel.ts';
import type { LeasedItem } from './leases.ts';

export interface ParcelItem extends Key, LeasedItem {
  /** The commit's body, or its key in the work bucket. */
  blob?: Uint8Array;
  blobKey?: string;
  /** Of the message that committed the parcel or last put it off, and so owes the next sending. */
  token?: string;
  /** Tells the winning attempt from another delivery of the same message. */
  attempt?: string;
  round?: number;
  marks?: Set<string>;
}

/** A committed parcel. */
export interface Node extends Stored {
  revision: number;
  path: number[];
  token: string | undefined;
  marks: ReadonlySet<string>;
}

type SliceAddress = Pick<Address, 'feed' | 'generation' | 'slice'>;

/** A slice and all that came of it, in every revision, share a partition. */
function partitionOf(runId: string, { feed, generation, slice }: SliceAddress): string {
  return `${runId}#${feed}.${generation}#${slice}`;
}

export function parcelKey(runId: string, address: Address): Key {
  return { pk: partitionOf(runId, address), sk: `r${[address.revision, ...address.path].join('.')}` };
}

export function nodeOf(item: ParcelItem | undefined): Node | undefined {
  if (item?.commit === undefined) return undefined;
  const [revision = 0, ...path] = item.sk.slice(1).split('.').map(Number);
  const body = item.blobKey === undefined ? Buffer.from(item.blob ?? []) : { key: item.blobKey };
  return { commit: JSON.parse(item.commit), body, revision, path, token: item.token, marks: item.marks ?? new Set() };
}

/** One item for each parcel: its lease, its commit, and what its children have told it. */
export class ParcelLedger {
  readonly #table: Table;

  constructor(table: Table) {
    this.#table = table;
  }

  async find(runId: string, address: Address): Promise<Node | undefined> {
    return nodeOf(await this.#table.get(parcelKey(runId, address)));
  }

  /** The first writer wins. Gives the commit that stands, and whether it is this one. */
  async commit({ run, address }: Parcel, { commit, body }: Stored, token?: string): Promise<Node & { won: boolean }> {
    const key = parcelKey(run.id, address);
    const attempt = randomUUID().slice(0, 13);
    const where = 'key' in body ? { blobKey: body.key } : { blob: body.length > 0 ? body : undefined };
    const written = await this.#table.update<ParcelItem>(key, {
      set: { commit: JSON.stringify(commit), ...where, token: token ?? attempt, attempt, ttl: run.ttl },
      remove: ['holder', 'holders', 'until'],
      when: ['commit', 'is absent'],
    });
    const item = written ?? (await this.#table.get<ParcelItem>(key));
    return { ...nodeOf(item)!, won: item?.attempt === attempt };
  }

  /** Starts the parcel's next round. Gives false when another message has done so, or has committed it. */
  async putOff({ run, address, round }: Parcel, token: string): Promise<boolean> {
    const repeated: Condition = {
      all: [
        ['round', '=', round + 1],
        ['token', '=', token],
      ],
    };
    const item = await this.#table.update(parcelKey(run.id, address), {
      set: { round: round + 1, token },
      when: { all: [['commit', 'is absent'], { any: [['round', 'is absent'], ['round', '=', round], repeated] }] },
    });
    return item !== undefined;
  }

  /** Gives the parcel as it was before the marks. */
  async mark(runId: string, address: Address, marks: string[]): Promise<Node | undefined> {
    const change: Change = { add: { marks: new Set(marks) }, when: ['commit', 'exists'], gives: 'ALL_OLD' };
    return nodeOf(await this.#table.update(parcelKey(runId, address), change));
  }

  ofSlice(runId: string, slice: SliceAddress): Promise<Node[]> {
    return this.#nodes(partitionOf(runId, slice), 'r');
  }

  /** All that came of a parcel. */
  below(runId: string, address: Address): Promise<Node[]> {
    const { pk, sk } = parcelKey(runId, address);
    return this.#nodes(pk, `${sk}.`);
  }

  async #nodes(partition: string, prefix: string): Promise<Node[]> {
    const nodes: Node[] = [];
    for await (const item of this.#table.query<ParcelItem>(partition, prefix)) {
      const node = nodeOf(item);
      if (node) nodes.push(node);
    }
    return nodes;
  }
}
