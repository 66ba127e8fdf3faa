import { messageOf, Rejection } from '../../records/errors.ts';
import type { Member, SetAside } from '../gather.ts';
import { Pass, type Taken, type Transform, type TransformContext, type Yielded } from './pass.ts';

/** Each record that the generator throws on costs another pass over the records before it. */
const MOST_SET_ASIDE = 100;

export type OnThrow = 'fail' | 'fail-run';

export interface Passes<Result> {
  onError: OnThrow | undefined;
  /** Gives the same records each time, as fresh copies. */
  input(): AsyncIterable<Member>;
  /** Takes all that one pass yields. */
  consume(outputs: Yielded): Promise<Result>;
}

/** The generator threw, and no record can be blamed for it. */
export class TransformFailure extends Error {
  override readonly name = 'TransformFailure';
}

/** The record that a generator had taken last when it threw. */
interface Suspect extends SetAside {
  index: number;
  inStep: boolean;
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
  const suspects = new Map<number, Suspect>();

  function isAboveSuspicion({ index, member }: Taken): boolean {
    const suspect = suspects.get(index);
    // It is listed as it came, and the generator may have changed the copy that it threw on.
    if (suspect) suspect.entry = member;
    return !suspect;
  }

  async function throwsAlone({ index, reason }: Suspect): Promise<boolean> {
    const pass = new Pass(passes.input(), (each) => each.index === index);
    try {
      for await (const _ of pass.through(transform, context)) context.signal.throwIfAborted();
      return false;
    } catch (error) {
      if (pass.inputError) throw pass.inputError.error;
      context.signal.throwIfAborted();
      return pass.latest !== undefined && messageOf(error) === reason;
    }
  }

  /**
   * A generator that looks ahead throws about an earlier record, whichever one comes next, and so never gets going
   * again. The suspects after which it did not are only blamed on other evidence.
   */
  async function requireGuilt({ reached }: Pass): Promise<void> {
    const goneOnTo = reached.yielded < 0 ? reached.took : reached.yielded;
    const unproven = [...suspects.values()].filter(({ index }) => index > goneOnTo);
    const trustsStep = unproven.length === 1 || passes.onError === 'fail';
    for (const suspect of unproven) {
      if ((suspect.inStep && trustsStep) || (await throwsAlone(suspect))) continue;
      throw new TransformFailure(
        `it threw ${after(suspect.entry)}, and the record at fault cannot be told: it may be an earlier one. ` +
          `Check each record as it is taken, or in a stage before. The error: ${suspect.reason}`,
      );
    }
  }

  for (;;) {
    const pass = new Pass(passes.input(), isAboveSuspicion);
    const ended = await passes.consume(pass.through(transform, context)).then(
      (result) => ({ result }),
      (error: unknown) => ({ error }),
    );
    if ('result' in ended) {
      await requireGuilt(pass);
      const setAside = [...suspects.values()].sort((a, b) => a.index - b.index);
      return { result: ended.result, taken: pass.taken, unread: pass.unread(), setAside };
    }

    const { error } = ended;
    const { latest, inStep, inputError } = pass;
    if (inputError) throw inputError.error;
    if (!pass.thrown || context.signal.aborted) throw error;
    const reason = messageOf(error);
    if (latest && passes.onError === 'fail-run')
      throw new TransformFailure(`it threw ${after(latest.member)}: ${reason}`);
    if (!latest || suspects.size === MOST_SET_ASIDE) {
      await requireGuilt(pass);
      throw new TransformFailure(latest ? `It threw on more than ${MOST_SET_ASIDE} records: ${reason}` : reason);
    }
    const kind = error instanceof Rejection ? 'rejected' : 'failed';
    suspects.set(latest.index, { index: latest.index, entry: latest.member, kind, reason, inStep });
  }
}

function after({ line }: { line: number }): string {
  return line === 0 ? 'after it took a record' : `after it took line ${line}`;
}
