import { reasonOf, Rejection, waitAskedBy } from '../../records/errors.ts';
import type { Attempt } from '../running/attempt.ts';
import type { Step, StepFunction } from '../step.ts';

export function race<T>(contenders: readonly StepFunction<T, unknown>[]): Step {
  async function call(record: T, attempt: Attempt): Promise<unknown> {
    const attempts = contenders.map(() => attempt.afresh());
    const callOff = (reason: unknown, winner?: Attempt) => {
      for (const each of attempts) if (each !== winner) each.abort(reason);
    };
    attempt.signal.addEventListener('abort', () => callOff(attempt.signal.reason));

    const entered = contenders.map(async (contend, index) => {
      const own = attempts[index]!;
      return { result: await contend(attempt.copyOf(record), own), own };
    });
    const { result, own } = await Promise.any(entered).catch(({ errors }: AggregateError) => {
      const reasons = errors.map(reasonOf).join('; ');
      if (errors.every((error) => error instanceof Rejection)) throw new Rejection(reasons);
      const failure = new AggregateError(errors, `Nobody answered: ${reasons}`);
      // One contender that is worth asking again is enough.
      const waits = errors.flatMap((error) => waitAskedBy(error) ?? []);
      throw waits.length > 0 ? Object.assign(failure, { retryAfterMs: Math.min(...waits) }) : failure;
    });
    callOff(new Error('Another contender answered first.'), own);
    return result;
  }

  return { kind: 'race', readsOnly: true, call, conclude: (result) => result };
}
