import { jsonLine } from '../../shared/formats/writers.ts';
import { asAscii, LARGEST_BODY } from '../../shared/runs/messages.ts';
import type { Outgoing, Queues } from '../../shared/runs/queues.ts';
import { messageOf } from '../../shared/steps/step.ts';
import { Unfit, type Keyed } from '../../shared/steps/step-services.ts';
import { variable } from '../runtime/runtime.ts';

export function queueSender(queues: Queues): (records: Keyed[]) => Promise<(Error | undefined)[]> {
  return async (records) => {
    const messages = records.map(messageFor);
    await queues.sendTo(
      variable('outlet'),
      messages.filter((each): each is Outgoing => !(each instanceof Unfit)),
    );
    return messages.map((each) => (each instanceof Unfit ? each : undefined));
  };
}

function messageFor({ record, idempotencyKey }: Keyed): Outgoing | Unfit {
  try {
    const body = asAscii(jsonLine(record));
    if (body.length <= LARGEST_BODY) return { body, idempotencyKey };
    return new Unfit(`As a message the record has ${body.length} bytes; the limit is ${LARGEST_BODY}.`);
  } catch (error) {
    return new Unfit(messageOf(error));
  }
}
