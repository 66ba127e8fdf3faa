import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { seededRandom } from './faults/chaos.ts';
import type { Faults } from './faults/faults.ts';
import type { Callers } from './gateway/callers.ts';
import type { Dispatcher } from './gateway/dispatcher.ts';
import { readFunctions } from './lambda/function.ts';
import { readMappings } from './lambda/mappings.ts';
import { Pool } from './lambda/pool.ts';
import { Processes } from './lambda/processes.ts';
import { Trigger } from './lambda/trigger.ts';
import type { Settings } from './options.ts';
import { Permissions } from './permissions/permissions.ts';
import { cloudFormationService } from './services/cloudformation.ts';
import { dynamodbService } from './services/dynamodb.ts';
import { startFauxqs } from './services/fauxqs.ts';
import { lambdaService } from './services/lambda.ts';
import { s3Service } from './services/s3.ts';
import { snsService } from './services/sns.ts';
import { createQueues, deadLetterQueueArns, sqsService } from './services/sqs.ts';
import { StepFunctions } from './services/step-functions.ts';
import { stsService } from './services/sts.ts';
import { createMachines } from './states/machines.ts';
import { TaskTokens } from './states/task-tokens.ts';
import type { Stack } from './template/stack.ts';
import type { Meter } from './usage.ts';

/** What a stack is provisioned on. */
export interface Site {
  endpoint: string;
  settings: Settings;
  callers: Callers;
  dispatcher: Dispatcher;
  faults: Faults;
  meter: Meter;
  /** Registers work for closing, which happens in reverse order and also after a failed start. */
  onClose(close: () => Promise<void> | void): void;
}

const CHAOS_RETRY_MS = 50;

/** A dead function's message returns just after its lease has run out. */
const RETURN_AFTER_LEASES = 1.1;

export interface Provisioned {
  isIdle: () => boolean;
  /** Whether every function that is warmed has loaded its handler. */
  warmed: Promise<boolean>;
}

/** Creates the stack's resources and sets them running. */
export async function provision(stack: Stack, site: Site): Promise<Provisioned> {
  const { settings, dispatcher, faults, meter } = site;
  const { warn } = settings;
  const permissions = new Permissions(stack, warn);
  const pools = createPools(stack, site);
  const mappings = readMappings(stack, pools, warn);
  for (const mapping of mappings) permissions.checkTrigger(mapping);

  // These start first, so that they load while the emulators do.
  const deadLetterQueues = deadLetterQueueArns(stack);
  for (const { pool, queueArn } of mappings) if (!deadLetterQueues.has(queueArn)) pool.warm();
  const warmed = Promise.all(pools.flatMap(({ firstStart }) => firstStart ?? [])).then((all) => all.every(Boolean));

  const { fauxqs, queues } = await startQueues(stack, site);
  const triggerOptions = { meter, faults, returnMs: settings.leaseMs * RETURN_AFTER_LEASES };
  const triggers = mappings.flatMap((mapping) => {
    const queue = queues.get(mapping.queueArn);
    return queue ? new Trigger(queue, mapping.pool, mapping.settings, triggerOptions) : [];
  });

  const services = {
    sqs: sqsService(fauxqs, queues),
    sns: snsService(stack, fauxqs, warn),
    s3: s3Service(stack, fauxqs, warn),
    dynamodb: await dynamodbService(stack),
    states: (await startStepFunctions(stack, site)).serve,
    lambda: lambdaService(triggers),
    cloudformation: cloudFormationService(stack),
    sts: stsService,
  };
  dispatcher.open(services, permissions.guard);
  for (const { logicalId, type } of stack.leftOut()) {
    warn(`${logicalId} is left out: the local cloud does not run ${type}.`);
  }
  const isIdle = () =>
    !dispatcher.busy && triggers.every(({ idle }) => idle) && !pools.some(({ starting }) => starting);
  return { isIdle, warmed };
}

function createPools(stack: Stack, site: Site): Pool[] {
  const { endpoint, callers, meter, settings } = site;
  const processes = new Processes(settings.temporaryAssembly ? [settings.assemblyDir] : []);
  site.onClose(() => processes.close());

  const localVariables = { [ENVIRONMENT.leaseMs]: String(settings.leaseMs) };
  const hosting = { endpoint, region: stack.region, localVariables, processes, callers, meter, onLog: settings.onLog };
  const pools = readFunctions(stack, settings.warn).map((lambda) => new Pool(lambda, hosting, settings.maxInstances));
  site.onClose(() => pools.forEach((pool) => pool.close()));
  return pools;
}

async function startQueues(stack: Stack, site: Site) {
  const { chaos, timeScale, deliverTwice = false } = site.settings;
  const fauxqs = await startFauxqs(stack.region);
  site.onClose(() => fauxqs.close());
  // This picks the next message: the oldest, except under chaos.
  fauxqs.sqsStore.random = chaos && chaos.rate !== 0 ? seededRandom(`order ${chaos.seed}`) : () => 0;

  const shouldDouble = () => {
    if (deliverTwice) site.faults.count('duplicate');
    return deliverTwice;
  };
  const queues = createQueues(stack, fauxqs, { timeScale, shouldDouble });
  site.onClose(() => queues.forEach((queue) => queue.close()));
  return { fauxqs, queues };
}

async function startStepFunctions(stack: Stack, site: Site): Promise<StepFunctions> {
  const tokens = new TaskTokens();
  const machines = await createMachines(stack, tokens, {
    dispatch: site.dispatcher.dispatch,
    warn: site.settings.warn,
    retryMs: site.settings.chaos && CHAOS_RETRY_MS,
    onTransition: () => site.meter.countTransition(),
  });
  const stepFunctions = new StepFunctions(machines, tokens);
  site.onClose(() => stepFunctions.close());
  return stepFunctions;
}
