import { pipeline } from 'millrace';

export default pipeline('approvals', { parcelSize: 25_000, capacity: 1 }, (p) => {
  const { held, brief, strict, rest } = p
    .read()
    .stage('sift', (steps) => steps.filter((record) => !record.drop, 'dropped'))
    .route({
      held: ({ hold }) => hold === 'long',
      brief: ({ hold }) => hold === 'brief',
      strict: ({ hold }) => hold === 'strict',
    });

  p.merge(
    rest,
    held.approve('review', { timeout: '30d', show: ({ id }) => ({ id }) }),
    brief.approve('glance', { timeout: '1s', onExpiry: 'approve' }),
    strict.approve('audit', { timeout: '1s' }),
  ).write('records', 'jsonl');
});
