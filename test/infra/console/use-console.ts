import { afterAll, beforeAll } from 'vitest';
import { startConsole } from '../../../infra/console/server.ts';
import { usePipeline } from '../../support/use-pipeline.ts';

/** Serves the console of the test pipeline for the tests of one file. */
export function useConsole() {
  const stack = usePipeline('test/infra/console/pipeline.ts', { leaseMs: 3000 });
  const web = {};

  beforeAll(async () => {
    Object.assign(web, await startConsole({ client: stack.client, port: 0 }));
    const { origin, port, hash } = new URL(web.url);
    Object.assign(web, { origin, port, token: hash.replace('#token=', '') });
  });
  afterAll(() => web.close?.());

  return { stack, web };
}
