import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

export default pipeline('orders', { parcelSize: 10 }, (p) => {
  const { held, rest } = p
    .read()
    .stage('check', { concurrency: 2 }, (orders) =>
      orders.tap(async ({ id, refuse, ask }) => {
        if (refuse) throw new Rejection(refuse);
        if (ask) await tellOutside({ id });
      }),
    )
    .route({ held: ({ hold }) => hold === true });

  p.merge(rest, held.approve('review', { timeout: '1d' })).write('orders', 'jsonl');
});
