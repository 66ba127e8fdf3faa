import type { Attempt } from './attempt.ts';
import type { Step } from './step.ts';
import type { Outlet } from './step-services.ts';

/** What BatchWriteItem and SendMessageBatch take in one call. */
const BATCH_SIZES = { table: 25, queue: 10 };

/** Puts records in the stage's table or queue. One that is handed back comes again under the step's retry policy. */
export function toOutlet(outlet: Outlet): Step {
  const size = BATCH_SIZES[outlet.kind];
  return {
    kind: outlet.kind,
    outlet,
    batching: { size: { min: size, max: size }, maxWaitMs: 20, atOnce: 4 },
    call(records: unknown[], { services, idempotencyKeys }: Attempt) {
      const keyed = records.map((record, index) => ({ record, idempotencyKey: idempotencyKeys[index]! }));
      return services.deliver(outlet, keyed);
    },
    conclude: (_, record) => record,
  };
}
