import { field, pipeline, Rejection, row } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const tell = (what) => (record, context) =>
  tellOutside({ runId: context.run.id, what, id: record.id, key: context.idempotencyKey });

async function* lastFirst(records) {
  const all = [];
  for await (const record of records) all.push(record);
  yield* all.toReversed();
}

async function pay(record, context) {
  if (record.refused) throw new Rejection('No such account.');
  await tell('pay')(record, context);
}

const WAYS = ['book', 'pay', 'sort', 'review', 'ask', 'sign', 'trickle'];

/** A record goes the way that it names. */
export default pipeline('second-tries', { parcelSize: 4, tolerance: { count: 1 } }, (p) => {
  const { book, review, ask, sign, sort, trickle, rest, ...ways } = p
    .read()
    .stage('check', (steps) => steps.tap(tell('check')))
    .route(Object.fromEntries(WAYS.map((name) => [name, ({ to }) => to === name])));

  book.sink('book', tell('book'), { ordered: () => 'account', onGap: 'wait' });
  ways.pay.sink('pay', pay, { ordered: true, onGap: 'deliver' });
  trickle.batch('trickle', { size: 100, maxWait: '1h' }).sink('collect', tell('collect'));
  const sorted = sort.transform('sort', lastFirst, { onError: 'fail-run' });
  sorted.sink('post', tell('post'));

  p.merge(
    rest,
    p.merge(review, sorted).approve('review', { timeout: '1d' }),
    ask.ask('ask', { timeout: '1d', reply: row({ dock: field.text() }) }),
    sign.approveRun('sign', { timeout: '1d', summary: { initial: () => 0, add: () => 0 } }),
  ).write('out', 'jsonl');
});
