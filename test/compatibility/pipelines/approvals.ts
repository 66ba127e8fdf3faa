import { field, pipeline, row } from 'millrace';
import { checkedOrders, tell } from './orders.ts';

const summary = { initial: () => 0, add: (sum, { total }) => sum + total, result: (total) => ({ total }) };

export default pipeline('approvals', { parcelSize: 3 }, (p) => {
  const { large, french, rest } = checkedOrders(p).route({
    large: ({ total }) => total >= 50_000,
    french: ({ country }) => country === 'FR',
  });
  const reviewed = large.approve('review', { timeout: '1d' });
  const scheduled = french.ask('schedule', { timeout: '1d', reply: row({ dock: field.text() }), into: 'slot' });

  const released = p.merge(rest, reviewed, scheduled).approveRun('sign-off', { timeout: '1d', summary });
  released.write('released', 'jsonl');
  released.sink('pay', tell('pay'));
});
