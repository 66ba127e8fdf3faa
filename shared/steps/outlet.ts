import type { Speller } from '../formats/schema/spell-record.ts';
import type { Attempt } from './attempt.ts';
import { messageOf, type Step } from './step.ts';
import { Unfit, type Keyed, type Outlet } from './step-services.ts';

/** What BatchWriteItem and SendMessageBatch take in one call. */
const BATCH_SIZES = { table: 25, queue: 10 };

/** Puts records in the stage's table or queue. One that is handed back comes again under the step's retry policy. */
export function toOutlet(outlet: Outlet, spell: Speller = (record) => record): Step {
  const size = BATCH_SIZES[outlet.kind];

  function keyed(record: unknown, idempotencyKey: string): Keyed | Unfit {
    try {
      return { record: spell(record), idempotencyKey };
    } catch (error) {
      return new Unfit(messageOf(error));
    }
  }

  return {
    kind: outlet.kind,
    outlet,
    batching: { size: { min: size, max: size }, maxWaitMs: 20, atOnce: 4 },
    async call(records: unknown[], { services, idempotencyKeys }: Attempt) {
      const all = records.map((record, index) => keyed(record, idempotencyKeys[index]!));
      const fit = all.filter((each): each is Keyed => !(each instanceof Unfit));
      const errors = fit.length === 0 ? [] : await services.deliver(outlet, fit);
      return all.map((each) => (each instanceof Unfit ? each : errors.shift()));
    },
    conclude: (_, record) => record,
  };
}
