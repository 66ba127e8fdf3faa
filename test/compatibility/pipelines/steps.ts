import { pipeline } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';
import { Order, tell } from './orders.ts';

const tellAttempt = ({ id }, context) => tell('price')({ id, attempt: context.attempt }, context);

function tellEach(batch, { run, idempotencyKeys, signal }) {
  const calls = batch.map(({ id }, index) => ({
    runId: run.id,
    to: 'push',
    key: idempotencyKeys[index],
    record: { id },
  }));
  return Promise.all(calls.map((call) => tellOutside(call, signal).catch((error) => error)));
}

// The capacity is so small that the reader needs a second slice, which it cuts from the upload.
export default pipeline('steps', { parcelSize: 3, capacity: 2 }, (p) => {
  const priced = p.read(Order).stage('price', (steps) =>
    steps
      .filter(({ total }) => total > 0, 'free')
      // A wait of over a second goes through the queue.
      .tap(tellAttempt, { retry: { attempts: 2, delay: '3s' } })
      .map((order) => (order.country === 'NO' ? { ...order, duty: 150 } : order)),
  );
  priced.write('priced', 'csv');

  const quoted = priced.parallel('quote', {
    tax: (steps) => steps.tap(tell('tax'), { name: 'declare' }).map(({ total }) => Math.round(total / 5)),
    carrier: (steps) => steps.tap(tell('carrier')).map(({ country }) => (country === 'GB' ? 'van' : 'ship')),
  });
  quoted.write('quoted', 'csv', { columns: ['id', 'carrier', 'total', 'tax'] });
  quoted.sinkBatch('push', tellEach);
  quoted.toQueue('shipping');

  const parts = quoted.stage('split', (steps) =>
    steps
      .flatMap(({ id, total, tax }) => [
        { id, due: total },
        { id, due: tax },
      ])
      .tap(tell('split')),
  );
  parts.write('parts', 'jsonl');
  parts.sink('bill', tell('bill'));
});
