import { pipeline } from 'millrace';

export default pipeline('totalled', { parcelSize: 200 }, (p) => {
  p.read()
    .reduce('count', { key: ({ id }) => id.at(-1), initial: () => 0, add: (sum) => sum + 1, combine: (a, b) => a + b })
    .approveRun('sign-off', { timeout: '1d' })
    .batch('fives', { size: 5 })
    .approve('each', { timeout: '1d' })
    .toQueue('ship');
});
