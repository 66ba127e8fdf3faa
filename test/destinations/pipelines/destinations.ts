import { pipeline } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';
import { ACTIONS, Staging, uses } from './staging.ts';

// Each destination has a source of its own, so that one local cloud serves them all.

const source = (p, name, options) => p.read({ name: `to-${name}`, prefix: `${name}/`, ...options });

/** From a file to a transaction. `reading` is for options of the reader, such as a format. */
export function staged(p, name, reading = {}) {
  source(p, name, reading).to(name, new Staging(name), { uses, environment: { TENANT: 'north' } });
}

export default pipeline('destinations', { parcelSize: 5 }, (p) => {
  source(p, 'table').toTable('table', { partitionKey: 'file', sortKey: { name: 'id', type: 'number' } });
  source(p, 'queue').toQueue('queue');
  staged(p, 'staged');

  const checked = source(p, 'pair').stage('check', (records) =>
    records.tap(({ id }, { run }) => tellOutside({ call: 'check', runId: run.id, id })),
  );
  checked.to('first', new Staging('first'), { uses });
  checked.to('second', new Staging('second'), { uses });

  const tooFew = ACTIONS.filter((action) => action !== 'dynamodb:PutItem');
  source(p, 'ungranted').to('ungranted', new Staging('ungranted', tooFew), { uses });
});
