import { availableParallelism } from 'node:os';
import { estimateCost } from '../../infra/local/cost.ts';
import { startLocalCloud } from '../../infra/local/local-cloud.ts';

/** More processes than cores would measure the scheduler. */
export const INSTANCES = availableParallelism();

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Gives `use` a fresh local cloud on which one instance of each function is ready. */
export async function onCloud({ assemblyDir, stackName }, use) {
  const onLog = ({ stream, line }) => stream === 'stderr' && console.error(line);
  // The lease is the one that is deployed, so that renewals are counted as on AWS.
  const cloud = await startLocalCloud({ assemblyDir, stackName, maxInstances: INSTANCES, leaseMs: 15_000, onLog });
  try {
    await cloud.idle();
    return await use(cloud);
  } finally {
    await cloud.close();
  }
}

/** Times the stack from now until it has nothing left to do. All else counts from its start, start-ups included. */
export async function measure(cloud, began = performance.now()) {
  await cloud.idle();
  const seconds = (performance.now() - began) / 1000;
  const usage = cloud.usage();
  const invoked = Object.values(usage.functions).filter(({ invocations }) => invocations > 0);
  return {
    seconds,
    cpuSeconds: sum(invoked.map(({ cpuMs }) => cpuMs)) / 1000,
    startUpCpuSeconds: sum(invoked.map(({ initCpuMs }) => initCpuMs)) / 1000,
    peakMb: Math.max(...invoked.map(({ peakRssBytes }) => peakRssBytes)) / 2 ** 20,
    requests: sum(Object.values(cloud.requests())),
    usd: estimateCost(usage).totalUsd,
  };
}
