import { pipeline, Rejection } from 'millrace';

function quoting(record: unknown): never {
  throw new Error(`Cannot handle ${JSON.stringify(record)}`);
}

/** Every way that it goes wrong quotes the record. */
export default pipeline('watched', (p) => {
  const { held, rest } = p
    .read()
    .stage('weigh', (records) =>
      records.tap((record, { metric, logger, cleanUp }) => {
        metric('Weighed', 1);
        metric('Weight', Number(record.id), 'Bytes');
        if (record.act === 'log') logger.info('A line of my own.');
        if (record.act === 'throw') quoting(record);
        if (record.act === 'reject') throw new Rejection(`Not ${String(record.secret)}`);
        if (record.act === 'clean') cleanUp(() => quoting(record));
      }),
    )
    .route({ held: (record) => record.act === 'hold' });
  p.merge(rest, held.approve('review', { timeout: '1h' })).write('records', 'jsonl');
});
