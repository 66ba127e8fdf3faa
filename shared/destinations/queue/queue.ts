import type { StandardSchemaV1 } from '@standard-schema/spec';
import { jsonLine } from '../../formats/json/write-json.ts';
import { spellerFor } from '../../formats/schema/spell-record.ts';
import { asAscii, LARGEST_BODY, type SendTo } from '../../services/queues.ts';
import type { Destination } from '../destination.ts';

/** Sends each record to an SQS queue as JSON, with its idempotency key as an attribute. */
export function queue(schema: StandardSchemaV1 | undefined): Destination<unknown, string> {
  const spell = schema && spellerFor(schema, 'json');
  let sending: Promise<SendTo> | undefined;

  return {
    name: 'queue',
    needs: { queue: true },
    batchSize: 10,
    encode(record) {
      const body = asAscii(jsonLine(spell ? spell(record) : record));
      if (body.length <= LARGEST_BODY) return body;
      throw new Error(`As a message the record has ${body.length} bytes; the limit is ${LARGEST_BODY}.`);
    },
    async deliver(bodies, { address, idempotencyKeys }) {
      // A definition loads no SDK.
      sending ??= import('../../services/sqs.ts').then(({ sqsSender, sqsClient }) => sqsSender(sqsClient({})));
      const messages = bodies.map((body, index) => ({ body, idempotencyKey: idempotencyKeys[index] }));
      await sending.then((send) => send(address, messages));
    },
  };
}
