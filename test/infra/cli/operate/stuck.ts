import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline } from 'millrace';

if (process.env.MILLRACE_STAGE) {
  console.log('Connecting.');
  await sleep(3_600_000);
}

export default pipeline('stuck', (p) => {
  p.read().write('records', 'jsonl');
});
