import { isDeepStrictEqual } from 'node:util';
import type { Gathering } from './gathering.ts';

export type Grouping = Omit<Extract<Gathering, { how: 'group' }>, 'how'>;

export interface Group<Member> {
  value: unknown;
  members: Member[];
}

/** Joins neighbours into groups. */
export class Grouper<Member extends { value: unknown }> {
  readonly #grouping: Grouping;
  #members: Member[] = [];
  #key: unknown;

  constructor(grouping: Grouping) {
    this.#grouping = grouping;
  }

  /** Gives the group that ends before this record, if one does. When the key function throws, nothing has changed. */
  add(member: Member): Group<Member> | undefined {
    const key = this.#grouping.key?.(member.value as never);
    const belongs = this.#members.length < this.#grouping.size && isDeepStrictEqual(key, this.#key);
    const ended = belongs ? undefined : this.flush();
    this.#members.push(member);
    this.#key = key;
    return ended;
  }

  flush(): Group<Member> | undefined {
    const members = this.#members;
    if (members.length === 0) return undefined;
    this.#members = [];
    const records = members.map(({ value }) => value);
    return { value: this.#grouping.shape(records, this.#key), members };
  }
}
