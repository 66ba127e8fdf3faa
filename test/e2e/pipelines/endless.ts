import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'millrace';

/** Its step waits for a process of its own, which outlasts any test. */
export default pipeline('endless', (p) => {
  p.read().sink(
    'wait',
    async (_, { logger }) => {
      const child = spawn('sleep', ['600']);
      logger.info('Under way.');
      await once(child, 'exit');
    },
    { inFlight: 1 },
  );
});
