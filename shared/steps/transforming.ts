import type { Amount } from '../runs/amounts.ts';
import type { Entry } from '../runs/entry.ts';
import type { Transform, TransformContext } from './gathering.ts';
import { messageOf, Rejection } from './step.ts';

/** Each record that the generator throws on costs another pass over the records before it. */
const MOST_SET_ASIDE = 100;

/** The reason that the records which a generator never took are filtered with. */
export const UNREAD = 'the generator ended before it';

export interface SetAside<Member> {
  member: Member;
  kind: 'rejected' | 'failed';
  reason: string;
}

export interface Passes<Member, Result> {
  /** Gives the same records each time, as fresh copies. */
  input(): AsyncIterable<Member> | Iterable<Member>;
  /** Takes all that one pass yields. Each output comes with the record that the generator took last. */
  consume(
    outputs: AsyncIterable<{ value: unknown; after: Member | undefined; amounts: Amount[] | undefined }>,
  ): Promise<Result>;
}

/** The generator threw, and no record can be blamed for it. */
export class TransformFailure extends Error {
  override readonly name = 'TransformFailure';
}

/**
 * Runs a generator over a run's records. When it throws, the record that it took last is set aside and it starts
 * again, so that its state never holds half of a record.
 *
 * @returns `taken` counts the records that the last pass took, and `unread` those that it left
 */
export async function transformAll<Member extends Pick<Entry, 'value' | 'amounts'>, Result>(
  transform: Transform<never, unknown>,
  context: TransformContext,
  passes: Passes<Member, Result>,
) {
  const setAside = new Map<number, SetAside<Member>>();
  for (;;) {
    const pass = new Pass(passes.input(), setAside);
    try {
      const result = await passes.consume(pass.through(transform, context));
      const listed = [...setAside].sort(([a], [b]) => a - b).map(([, each]) => each);
      return { result, taken: pass.taken, unread: await pass.countUnread(), setAside: listed };
    } catch (error) {
      if (pass.inputError) throw pass.inputError.error;
      if (!pass.thrown || context.signal.aborted) throw error;
      if (!pass.latest) throw new TransformFailure(messageOf(error));
      if (setAside.size === MOST_SET_ASIDE) {
        throw new TransformFailure(`It threw on more than ${MOST_SET_ASIDE} records: ${messageOf(error)}`);
      }
      const kind = error instanceof Rejection ? 'rejected' : 'failed';
      setAside.set(pass.latest.index, { member: pass.latest.original, kind, reason: messageOf(error) });
    }
  }
}

class Pass<Member extends Pick<Entry, 'value' | 'amounts'>> {
  taken = 0;
  thrown = false;
  /** Undefined before the first record and after the last. */
  latest: { index: number; original: Member } | undefined;
  /** Trouble with fetching the input is not the generator's, even when it catches that. */
  inputError: { error: unknown } | undefined;
  /** For the records that the generator yields as it got them, however much later. */
  readonly #amounts = new WeakMap<object, Amount[]>();
  readonly #members: AsyncGenerator<[number, Member]>;

  constructor(input: AsyncIterable<Member> | Iterable<Member>, without: ReadonlyMap<number, unknown>) {
    this.#members = (async function* () {
      let index = 0;
      for await (const member of input) if (!without.has(index++)) yield [index - 1, member];
    })();
  }

  async *through(transform: Transform<never, unknown>, context: TransformContext) {
    const records = { [Symbol.asyncIterator]: () => ({ next: () => this.#next() }) };
    try {
      for await (const value of transform(records, context)) {
        const after = this.latest?.original;
        yield { value, after, amounts: this.#amounts.get(value as object) ?? after?.amounts };
      }
    } catch (error) {
      this.thrown = true;
      throw error;
    }
    if (this.inputError) throw this.inputError.error;
  }

  async countUnread(): Promise<number> {
    let unread = 0;
    while (!(await this.#members.next()).done) unread++;
    return unread;
  }

  async #next(): Promise<IteratorResult<never>> {
    const next = await this.#members.next().catch((error: unknown) => {
      this.inputError = { error };
      throw error;
    });
    this.latest = next.done ? undefined : { index: next.value[0], original: next.value[1] };
    if (!this.latest) return { done: true, value: undefined };
    this.taken++;
    const { value, amounts } = this.latest.original;
    if (amounts && value instanceof Object) this.#amounts.set(value, amounts);
    return { done: false, value: value as never };
  }
}
