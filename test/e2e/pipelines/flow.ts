import { setTimeout as sleep } from 'node:timers/promises';
import { parameter, pipeline, Rejection, resource, runContext, subPipeline } from 'millrace';
import { z } from 'zod';
import { tellOutside } from '../../support/tell-outside.ts';

const tell =
  (what) =>
  (record, { run }) =>
    tellOutside({ runId: run.id, what, id: record.id });

const Session = resource('session');
const Tenant = runContext('tenant', ({ metadata }) =>
  z.string().parse(metadata.tenant ?? (metadata.anonymous ? 0 : 'all')),
);
const Unit = parameter('unit', 'g');

const label = subPipeline({ unit: Unit, suffix: '' }, (records, { unit, suffix }) =>
  records.stage('label', { uses: { session: Session, tenant: Tenant } }, (all) =>
    all.map(({ id }, { uses }) => ({ label: `${uses.tenant} ${id}${unit}${suffix}`, session: uses.session })),
  ),
);

const session = {
  setUp: async () => (await tellOutside({ setUp: process.pid })) && process.pid,
  cleanUp: (pid) => tellOutside({ cleanUp: pid }),
};

function branch(name) {
  return (records) =>
    records
      .tap(async (record, context) => {
        const { act } = await tell(name)(record, context);
        if (act === 'exit') process.exit(3);
        if (act === 'reject') throw new Rejection('Not this one.');
      })
      .filter(({ drop }) => drop !== name, `${name} dropped it`)
      .map(({ id }) => `${name} ${id}`);
}

const options = {
  parcelSize: 5,
  provide: [Session.from(session), Unit.is('kg')],
  urgent: ({ metadata }) => metadata.priority === 'high',
};

export default pipeline('flow', options, (p) => {
  const names = ['parallel', 'plan', 'label', 'ask', 'slow', 'newest', 'oldest'];
  const to = p.read().route(Object.fromEntries(names.map((name) => [name, (record) => record.to === name])));

  const joined = to.parallel.parallel('both', { left: branch('left'), right: branch('right') });
  joined.write('joined', 'jsonl');

  const visit = (name) => (some) => some.stage(name, (all) => all.map((each) => ({ ...each, [name]: true })));
  to.plan.plan(({ needs }) => needs, { wash: visit('wash'), dry: visit('dry') }).write('planned', 'jsonl');

  to.label.through('metric', label, { suffix: '!' }).write('labels', 'jsonl');

  const Slot = z.object({ at: z.iso.date().transform((day) => new Date(day).getUTCDay()) });
  to.ask.ask('schedule', { timeout: '1h', request: ({ text }) => ({ text }), reply: Slot }).write('scheduled', 'jsonl');

  const slowly = (name) => (record, context) => tell(name)(record, context).then(() => sleep(1));
  to.slow.sink('slow', slowly('slow'), { concurrency: 2 });
  to.newest.sink('newest', slowly('newest'), { capacity: 2, whenFull: 'drop-newest' });
  to.oldest.sink('oldest', slowly('oldest'), { capacity: 2, whenFull: 'drop-oldest' });
  to.rest.discard('unused');
});
