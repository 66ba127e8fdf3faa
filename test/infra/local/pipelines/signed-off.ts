import { pipeline } from 'millrace';

export default pipeline('signed-off', { parcelSize: 200 }, (p) => {
  const orders = p.read().approveRun('sign-off', { timeout: '1d' });
  orders.toTable('stored', { partitionKey: 'id' });
  orders.toQueue('ship');
  orders.write('orders', 'jsonl');
});
