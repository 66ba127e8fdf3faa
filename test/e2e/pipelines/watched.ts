import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

async function work(record, { run }) {
  if (record.tells) await tellOutside({ runId: run.id, id: record.id });
  if (record.rejects) throw new Rejection('Bad data.');
  if (record.loops) await upload('loop.jsonl', record);
}

async function upload(name, record) {
  const { connect } = await import('millrace/client');
  const client = await connect({ pipeline: 'watched' });
  await client.upload({ name, body: JSON.stringify(record) });
}

const cleanUp = ({ source }) => source.key.endsWith('again.jsonl') && upload('again.jsonl', { id: 1 });

// The reader that opens a run sets its timeout, so the runs of one reader can have a short one.
const options = { parcelSize: 2, tolerance: { share: 0.5 }, runTimeout: process.env.RUN_TIMEOUT, cleanUp };

export default pipeline('watched', options, (p) => {
  const usual = p.read();
  const brief = p.read({ name: 'brief', prefix: 'brief/', timeout: '8s' });
  const hasty = p.read({ name: 'hasty', prefix: 'hasty/', environment: { RUN_TIMEOUT: '3s' } });
  const { held, lapsing, spare, rest } = p
    .merge(usual, brief, hasty)
    .stage('work', { concurrency: 2, inFlight: 1 }, (steps) =>
      steps.tap(work).flatMap(({ id, way, copies = 1 }) => Array.from({ length: copies }, () => ({ id, way }))),
    )
    .route({
      held: ({ way }) => way === 'held',
      lapsing: ({ way }) => way === 'lapsing',
      spare: ({ way }) => way === 'spare',
    });

  spare.discard('spare');
  const accepted = p.merge(
    rest,
    held.approve('review', { timeout: '30d' }),
    lapsing.approve('lapse', { timeout: '1s', onExpiry: 'fail' }),
  );
  accepted.write('records', 'jsonl');

  const sums = accepted.reduce('sum', {
    key: ({ id }) => (id % 2 === 0 ? 'even' : 'odd'),
    initial: () => 0,
    add: (sum, { id }) => sum + id,
  });
  sums.write('sums', 'csv');
  sums.sink('post', (sum, { run }) => tellOutside({ sumOf: run.id, ...sum }));
});
