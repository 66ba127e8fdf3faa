import { setTimeout as sleep } from 'node:timers/promises';
import { chaosHook } from './faults/chaos.ts';
import { Faults } from './faults/faults.ts';
import { Callers, type Credentials } from './gateway/callers.ts';
import { Dispatcher } from './gateway/dispatcher.ts';
import { openGateway } from './gateway/gateway.ts';
import { withDefaults, type LocalCloudOptions } from './options.ts';
import { provision, type Site } from './provision.ts';
import { readAssembly } from './template/assembly.ts';
import { Stack } from './template/stack.ts';
import { Meter, type Usage } from './usage.ts';

export type { Chaos } from './faults/chaos.ts';
export type { Fault, FaultKind, Intercept, InterceptedCall } from './faults/fault.ts';
export type { Log } from './lambda/instance.ts';
export type { LocalCloudOptions } from './options.ts';
export type { FunctionUsage, Usage } from './usage.ts';

export interface LocalCloud {
  endpoint: string;
  /** Makes any SDK client the operator, whose calls are never checked, disturbed or counted. */
  clientConfig: { endpoint: string; region: string; credentials: Credentials };
  outputs: Record<string, string>;
  /** Whether every function that is started ahead of its work has loaded its handler. */
  warmed: Promise<boolean>;
  /** The stack's calls by service, empty polls apart. `lambda` counts invocations. */
  requests(): Record<string, number>;
  usage(): Usage;
  /** The injected faults, by kind. */
  faults(): Record<string, number>;
  /** Resolves when no function starts or runs, and the enabled triggers' queues hold only delayed messages. */
  idle(): Promise<void>;
  /** Ends every process and forgets all state. */
  close(): Promise<void>;
}

const IDLE_CHECK_MS = 5;

/**
 * Runs one stack of a cloud assembly on loopback.
 *
 * @example
 * const cloud = await startLocalCloud({ assemblyDir: 'cdk.out', stackName: 'Retail' });
 * await new S3Client(cloud.clientConfig).send(new PutObjectCommand({ Bucket, Key, Body }));
 * await cloud.idle();
 * await cloud.close();
 */
export async function startLocalCloud(options: LocalCloudOptions): Promise<LocalCloud> {
  const settings = withDefaults(options);
  const synthesized = readAssembly(settings.assemblyDir, settings.stackName);
  const hooks = [settings.intercept, settings.chaos && chaosHook(settings.chaos)].filter((hook) => hook !== undefined);
  const faults = new Faults(hooks, settings.warn);
  const meter = new Meter();
  const callers = new Callers();
  const dispatcher = new Dispatcher(faults, meter);
  const gateway = await openGateway(callers, dispatcher.dispatch);
  const { endpoint } = gateway;

  const closers: Parameters<Site['onClose']>[0][] = [() => gateway.close()];
  let closing: Promise<void> | undefined;
  const closeAll = async () => {
    for (const closeOne of closers) await closeOne();
  };
  const close = () => (closing ??= closeAll());

  try {
    const stack = new Stack(synthesized, endpoint);
    const onClose: Site['onClose'] = (closeOne) => closers.unshift(closeOne);
    const { isIdle, warmed } = await provision(stack, {
      endpoint,
      settings,
      callers,
      dispatcher,
      faults,
      meter,
      onClose,
    });
    return {
      endpoint,
      clientConfig: { endpoint, region: stack.region, credentials: callers.admit({ kind: 'operator' }) },
      outputs: Object.fromEntries(stack.outputs().map(({ key, value }) => [key, value])),
      warmed,
      requests: () => meter.requests(),
      usage: () => meter.usage(),
      faults: () => faults.counts(),
      async idle() {
        do await sleep(IDLE_CHECK_MS);
        while (!closing && !isIdle());
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
