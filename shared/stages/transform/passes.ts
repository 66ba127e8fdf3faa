import type { Amount } from '../../records/entry.ts';
import { messageOf, Rejection } from '../../records/errors.ts';
import type { StepContext } from '../../steps/step.ts';
import type { Member, SetAside } from '../gather.ts';

/** Each record that the generator throws on costs another pass over the records before it. */
const MOST_SET_ASIDE = 100;

/** What a generator over a run's records is given besides them. */
export type TransformContext = Pick<StepContext, 'signal' | 'logger' | 'run'>;

export type Transform<T, U> = (records: AsyncIterable<T>, context: TransformContext) => AsyncIterable<U>;

/** Each comes with the record that the generator took last. */
export type Yielded = AsyncIterable<{ value: unknown; after: Member | undefined; amounts: Amount[] | undefined }>;

export interface Passes<Result> {
  /** Gives the same records each time, as fresh copies. */
  input(): AsyncIterable<Member>;
  /** Takes all that one pass yields. */
  consume(outputs: Yielded): Promise<Result>;
}

/** The generator threw, and no record can be blamed for it. */
export class TransformFailure extends Error {
  override readonly name = 'TransformFailure';
}

/**
 * Runs a generator over a run's records. When it throws, the record that it took last is set aside and it starts
 * again, so that its state never holds half of a record.
 *
 * @returns `taken` counts the records that the last pass took, and `unread` gives those that it left
 */
export async function transformAll<Result>(
  transform: Transform<never, unknown>,
  context: TransformContext,
  passes: Passes<Result>,
) {
  const setAside = new Map<number, SetAside>();
  for (;;) {
    const pass = new Pass(passes.input(), setAside);
    try {
      const result = await passes.consume(pass.through(transform, context));
      const listed = [...setAside].sort(([a], [b]) => a - b).map(([, each]) => each);
      return { result, taken: pass.taken, unread: pass.unread(), setAside: listed };
    } catch (error) {
      if (pass.inputError) throw pass.inputError.error;
      if (!pass.thrown || context.signal.aborted) throw error;
      if (!pass.latest) throw new TransformFailure(messageOf(error));
      if (setAside.size === MOST_SET_ASIDE) {
        throw new TransformFailure(`It threw on more than ${MOST_SET_ASIDE} records: ${messageOf(error)}`);
      }
      const kind = error instanceof Rejection ? 'rejected' : 'failed';
      setAside.set(pass.latest.index, { entry: pass.latest.original, kind, reason: messageOf(error) });
    }
  }
}

class Pass {
  taken = 0;
  thrown = false;
  /** Undefined before the first record and after the last. */
  latest: { index: number; original: Member } | undefined;
  /** Trouble with fetching the input is not the generator's, even when it catches that. */
  inputError: { error: unknown } | undefined;
  /** For the records that the generator yields as it got them, however much later. */
  readonly #amounts = new WeakMap<object, Amount[]>();
  readonly #members: AsyncGenerator<[number, Member]>;

  constructor(input: AsyncIterable<Member>, without: ReadonlyMap<number, unknown>) {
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

  async *unread(): AsyncGenerator<Member> {
    for await (const [, member] of this.#members) yield member;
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
