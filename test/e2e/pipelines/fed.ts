import { pipeline } from 'millrace';

const summary = { initial: () => 0, add: (sum, { id }) => sum + id, result: (sum) => ({ sum }) };

export default pipeline('fed', { parcelSize: 3, capacity: 4 }, (p) => {
  p.read().approveRun('sign-off', { timeout: '1h', summary }).write('signed', 'jsonl');
});
