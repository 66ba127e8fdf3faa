import { readFunctions } from '../../infra/local/lambda/function.ts';
import { Callers } from '../../infra/local/gateway/callers.ts';
import { Instance } from '../../infra/local/lambda/instance.ts';
import { Processes } from '../../infra/local/lambda/processes.ts';
import { readAssembly } from '../../infra/local/template/assembly.ts';
import { Stack } from '../../infra/local/template/stack.ts';
import { Meter } from '../../infra/local/usage.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { bundleProgram } from './bundle-program.ts';
import { onPipeline, succeeded } from './contenders/millrace.ts';
import { median, medians } from './medians.ts';
import { retailCsv } from './retail-rows.ts';

/** These take a fraction of a second each, so one run of the benchmark can afford several. */
const TRIES_PER_RUN = 5;

/** How long a small file takes on a warm stack, and a stage to start beside a bare handler. */
export function measureLatency(assembly, runs, scratch) {
  return onPipeline(assembly, async (client, { endpoint }) => ({
    tenRowSeconds: await smallFileSeconds(client, runs * TRIES_PER_RUN),
    startUp: await startUps(assembly, endpoint, runs * TRIES_PER_RUN, scratch),
  }));
}

async function smallFileSeconds(client, tries) {
  const seconds = [];
  for (let index = 0; index <= tries; index++) {
    const began = performance.now();
    const { runId } = await client.upload({ name: `${index}.csv`, body: retailCsv(10) });
    await succeeded(client, runId);
    seconds.push((performance.now() - began) / 1000);
  }
  // The first file is the one that warms the stack.
  return median(seconds.slice(1));
}

async function startUps({ assemblyDir, stackName }, endpoint, tries, scratch) {
  const stack = new Stack(readAssembly(assemblyDir, stackName), endpoint);
  const stage = readFunctions(stack, console.warn).find(({ variables }) => variables[ENVIRONMENT.stage] === 'price');
  const bare = { ...stage, directory: bundleProgram('bare-handler', scratch), variables: {} };
  const processes = new Processes();
  const hosting = { endpoint, region: stack.region, localVariables: {}, processes, callers: new Callers() };

  async function start(lambda) {
    const meter = new Meter();
    const instance = new Instance(lambda, { ...hosting, meter, onLog: ({ line }) => console.error(line) });
    await instance.started;
    if (!instance.alive) throw new Error(`The function in ${lambda.directory} did not start.`);
    instance.kill();
    await instance.ended;
    const { initMs, initCpuMs } = meter.usage().functions[lambda.name];
    return { ms: initMs, cpuMs: initCpuMs };
  }

  const starts = { stage: [], bare: [] };
  try {
    for (let index = 0; index < tries; index++) {
      starts.stage.push(await start(stage));
      starts.bare.push(await start(bare));
    }
  } finally {
    await processes.close();
  }
  return { stage: medians(starts.stage), bare: medians(starts.bare) };
}
