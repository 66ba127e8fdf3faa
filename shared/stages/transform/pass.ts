import type { StepContext } from '../../steps/step.ts';
import type { Member } from '../gather.ts';

/** What a generator over a run's records is given besides them. */
export type TransformContext = Pick<StepContext, 'signal' | 'logger' | 'run'>;

export type Transform<T, U> = (records: AsyncIterable<T>, context: TransformContext) => AsyncIterable<U>;

/**
 * Each comes with the record that the generator took last, and the one that it came of: itself if it is yielded as it
 * was taken, however much later, and otherwise that last one.
 */
export type Yielded = AsyncIterable<{ value: unknown; after: Member | undefined; from: Member | undefined }>;

/** A record with its place in the whole input. */
export interface Taken {
  index: number;
  member: Member;
}

/** One run of a generator over some of a run's records, and what it was seen to do. */
export class Pass {
  taken = 0;
  thrown = false;
  /** Undefined before the first record and after the last. */
  latest: Taken | undefined;
  /** Whether it has yielded something for each record before it asked for the next. */
  inStep = true;
  /** The last record that it took without throwing, and the last that it yielded after. */
  readonly reached = { took: -1, yielded: -1 };
  /** Trouble with fetching the input is not the generator's, even when it catches that. */
  inputError: { error: unknown } | undefined;
  readonly #given = new WeakMap<object, Member>();
  readonly #members: AsyncGenerator<Taken>;

  constructor(input: AsyncIterable<Member>, takes: (record: Taken) => boolean) {
    this.#members = (async function* () {
      let index = 0;
      for await (const member of input) {
        const record = { index: index++, member };
        if (takes(record)) yield record;
      }
    })();
  }

  async *through(transform: Transform<never, unknown>, context: TransformContext): Yielded {
    const records = { [Symbol.asyncIterator]: () => ({ next: () => this.#next() }) };
    try {
      for await (const value of transform(records, context)) {
        if (this.latest) this.reached.yielded = this.latest.index;
        const after = this.latest?.member;
        yield { value, after, from: this.#given.get(value as object) ?? after };
      }
    } catch (error) {
      this.thrown = true;
      throw error;
    }
    if (this.latest) this.reached.took = this.latest.index;
    if (this.inputError) throw this.inputError.error;
  }

  async *unread(): AsyncGenerator<Member> {
    for await (const { member } of this.#members) yield member;
  }

  async #next(): Promise<IteratorResult<never>> {
    if (this.latest) this.reached.took = this.latest.index;
    this.inStep &&= this.reached.yielded === this.reached.took;
    const next = await this.#members.next().catch((error: unknown) => {
      this.inputError = { error };
      throw error;
    });
    this.latest = next.done ? undefined : next.value;
    if (!this.latest) return { done: true, value: undefined };
    this.taken++;
    const { member } = this.latest;
    if (member.value instanceof Object) this.#given.set(member.value, member);
    return { done: false, value: member.value as never };
  }
}
