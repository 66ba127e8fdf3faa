import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const tell = (what, { id }, { run, idempotencyKey }) => tellOutside({ runId: run.id, what, id, idempotencyKey });

async function* flattened(groups) {
  for await (const { records } of groups) for (const record of records) yield { ...record, of: records.length };
}

function add(sum, { id, unsummable }) {
  if (unsummable) throw new Error('No amount.');
  return sum + id;
}

async function book(record, context) {
  if (record.refused) throw new Rejection('Not this one.');
  await tell('book', record, context);
}

/** Each record passes a parallel and every kind of gather that keeps the order. */
export default pipeline('gathers', { parcelSize: 4, capacity: 8 }, (p) => {
  const { direct, rest } = p.read().route({ direct: (record) => record.direct });
  const worked = rest
    .parallel('both', {
      double: (steps) => steps.map(async (record, context) => (await tell('double', record, context)) && 2 * record.id),
      name: (steps) => steps.filter(({ id }) => id !== 5, 'fifth').map(({ id }) => `n${String(id)}`),
    })
    .groupAdjacent('groups', ({ key }) => key)
    .transform('flat', flattened);

  const signed = p.merge(worked, direct).approveRun('sign', { timeout: '1h', summary: { initial: () => 0, add } });
  signed.sink('book', book, { ordered: true });
});
