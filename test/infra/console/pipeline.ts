import { field, pipeline, Rejection, row } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

export default pipeline('orders', { parcelSize: 10 }, (p) => {
  const { held, open, rest } = p
    .read()
    .stage('check', { concurrency: 2 }, (orders) =>
      orders.tap(async ({ id, refuse, ask }) => {
        if (refuse) throw new Rejection(refuse);
        if (ask) await tellOutside({ id });
      }),
    )
    .route({ held: ({ hold }) => hold === true, open: ({ hold }) => hold === 'reply' });

  const scheduled = open.ask('schedule', { timeout: '1d', reply: row({ hour: field.integer() }) });
  p.merge(rest, held.approve('review', { timeout: '1d' }), scheduled).write('orders', 'jsonl');
});
