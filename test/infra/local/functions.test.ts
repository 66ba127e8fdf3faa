import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Lambda } from '@aws-sdk/client-lambda';
import { Duration } from 'aws-cdk-lib/core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually, start, startForTest } from './support/cloud.ts';
import { synthesize, worker } from './support/stack.ts';

const assembly = synthesize((stack) => worker(stack, { trigger: { maxConcurrency: 2 }, maxReceiveCount: 3 }).outputs);

/** A process that has ended and waits to be collected counts as gone. */
const isRunning = (pid) =>
  /^[^Z]/.test(
    spawnSync('ps', ['-o', 'stat=', '-p', String(pid)])
      .stdout.toString()
      .trim(),
  );
const allGone = ({ pid, child }) => eventually(() => expect([pid, child].filter(isRunning)).toEqual([]));

describe('a function', () => {
  let cloud;
  let onInvoke;
  beforeAll(async () => {
    vi.stubEnv('AWS_PROFILE', 'made-up');
    const intercept = ({ operation }) => (operation === 'Invoke' ? onInvoke?.() : undefined);
    cloud = await start(assembly, { timeScale: 0.001, intercept });
    vi.unstubAllEnvs();
  });
  afterAll(() => cloud.close());

  async function updateTrigger(fields) {
    const lambda = new Lambda(cloud.clientConfig);
    const [{ UUID }] = (await lambda.listEventSourceMappings({ FunctionName: 'worker' })).EventSourceMappings;
    await lambda.updateEventSourceMapping({ UUID, ...fields });
    return lambda.getEventSourceMapping({ UUID });
  }

  it('is warm before its first message', async () => {
    await cloud.idle();
    expect(cloud.usage().functions.worker).toMatchObject({ coldStarts: 1, invocations: 0, memoryMb: 256 });
  });

  it("gets Lambda's event and context, and nothing of its parent's environment", async () => {
    const MessageAttributes = { kind: { DataType: 'String', StringValue: 'parcel' } };
    const { record, env, remaining } = await cloud.ask({}, { MessageAttributes });
    expect(record).toMatchObject({
      eventSourceARN: 'arn:aws:sqs:us-east-1:000000000000:orders',
      attributes: { ApproximateReceiveCount: '1', SentTimestamp: expect.stringMatching(/^\d{13}$/) },
      messageAttributes: { kind: { dataType: 'String', stringValue: 'parcel' } },
    });
    expect(remaining).toSatisfy((ms) => ms > 0 && ms <= 60_000);
    expect(env).toMatchObject({ ROLE: 'worker', TZ: 'UTC', MILLRACE_LEASE_MS: '50', AWS_ENDPOINT_URL: cloud.endpoint });
    expect(Object.keys(env).filter((name) => /AWS_PROFILE|HOME|VITEST/.test(name))).toEqual([]);
  });

  it('has its requests and resources counted', async () => {
    await cloud.idle();
    const before = cloud.usage();
    await cloud.send({ do: 'sleep', ms: 0, padding: 'x'.repeat(100_000) });
    await cloud.idle();
    const { sqsUnits, functions } = cloud.usage();
    expect(cloud.requests()).toEqual({ s3: 0, sqs: 4, dynamodb: 0, sns: 0, states: 0, lambda: 2 });
    expect(sqsUnits - before.sqsUnits).toBe(3);
    expect(functions.worker.bytesIn).toBeGreaterThan(100_000);
    for (const figure of ['wallMs', 'cpuMs', 'peakRssBytes', 'initMs', 'initCpuMs', 'logBytes']) {
      expect(functions.worker[figure], figure).toBeGreaterThan(0);
    }
  });

  it('gets a message whole that holds a line separator', async () => {
    const { record } = await cloud.ask({ note: 'a\u2028b' });
    expect(JSON.parse(record.body).note).toBe('a\u2028b');
  });

  it('has its CPU time and peak memory measured', async () => {
    await cloud.idle();
    const before = cloud.usage().functions.worker;
    await cloud.ask({ do: 'work', cpuMs: 100, megabytes: 100 });
    await cloud.idle();
    const after = cloud.usage().functions.worker;
    expect(after.cpuMs - before.cpuMs).toBeGreaterThanOrEqual(100);
    expect(after.peakRssBytes - before.peakRssBytes).toBeGreaterThan(50 * 1024 * 1024);
  });

  it('gets a delayed message sooner under timeScale', async () => {
    const id = await cloud.send({}, { DelaySeconds: 300 });
    const { attributes } = (await cloud.reportOf(id)).record;
    expect(attributes.ApproximateFirstReceiveTimestamp - attributes.SentTimestamp).toBeGreaterThanOrEqual(300);
  });

  it.each([
    ['throw', 'thrown on purpose'],
    ['exit', 'exit code 7'],
    ...(process.platform === 'linux' ? [['hog', 'out of memory: it has 256 MB']] : []),
  ])('gets its message again after "%s", and the log says why', async (action, reason) => {
    expect(await cloud.ask({ do: action, onlyFirst: true })).toMatchObject({ receives: 2 });
    expect(cloud.errors()).toContain(reason);
  });

  it('loses a message to the dead-letter queue when its receives run out', async () => {
    const id = await cloud.send({ do: 'fail' });
    expect(await cloud.take(cloud.outputs.dead)).toMatchObject({ id });
    expect(cloud.reports(id)).toHaveLength(3);
  });

  it('runs no more at once than MaximumConcurrency, which can be raised', async () => {
    const held = [];
    onInvoke = () => new Promise((resolve) => held.push(resolve));
    for (let sent = 0; sent < 4; sent++) await cloud.send({});
    await eventually(() => expect(held).toHaveLength(2));
    await updateTrigger({ ScalingConfig: { MaximumConcurrency: 3 } });
    await eventually(() => expect(held).toHaveLength(3));

    // Three instances are warm now, so only the limit keeps the third from running.
    await updateTrigger({ ScalingConfig: { MaximumConcurrency: 2 } });
    const reported = cloud.reports().length;
    held.pop()();
    await eventually(() => expect(cloud.reports()).toHaveLength(reported + 1));
    await eventually(async () => expect(await cloud.depth(cloud.outputs.orders)).toMatchObject({ inFlight: 2 }));
    expect(await cloud.depth(cloud.outputs.orders)).toMatchObject({ visible: 1, inFlight: 2 });
    onInvoke = undefined;
    for (const release of held) release();
    await cloud.idle();
  });

  it('can be paused and retuned, and then gets back only the message that it reports as failed', async () => {
    expect(await updateTrigger({ Enabled: false, BatchSize: 3 })).toMatchObject({ State: 'Disabled', BatchSize: 3 });
    const ids = [await cloud.send({}), await cloud.send({ do: 'fail', onlyFirst: true }), await cloud.send({})];
    await cloud.idle();
    expect(await cloud.depth(cloud.outputs.orders)).toMatchObject({ visible: 3 });

    await updateTrigger({ Enabled: true });
    await cloud.idle();
    await eventually(() =>
      expect(ids.map((id) => cloud.reports(id).map(({ batch }) => batch))).toEqual([[3], [3, 1], [3]]),
    );
    const refused = updateTrigger({ ScalingConfig: { MaximumConcurrency: 1 } });
    await expect(refused).rejects.toMatchObject({ name: 'InvalidParameterValueException' });
  });

  it('keeps the visibility timeout that it sets itself', async () => {
    const id = await cloud.send({ do: 'backOff', QueueUrl: cloud.outputs.orders });
    await cloud.reportOf(id);
    await cloud.ask({ do: 'sleep', ms: 200 });
    expect(cloud.reports(id)).toHaveLength(1);
  });

  it('ends with its children on close', async () => {
    const report = await cloud.ask({ do: 'spin' });
    expect([report.pid, report.child].filter(isRunning)).toHaveLength(2);
    await cloud.close();
    expect(isRunning(report.pid)).toBe(false);
    await allGone(report);
  });
});

it('kills a function and its children at the timeout', async () => {
  const cloud = await startForTest(synthesize((stack) => worker(stack, { timeout: Duration.seconds(1) }).outputs));
  await allGone(await cloud.ask({ do: 'spin', onlyFirst: true }));
  expect(cloud.errors()).toContain('timed out after 1 s');
});

it('logs a failed start-up, and dead-letters the messages', async () => {
  const broken = synthesize((stack) => worker(stack, { handler: 'index.absent', maxReceiveCount: 1 }).outputs);
  const cloud = await startForTest(broken);
  const id = await cloud.send({});
  expect(await cloud.take(cloud.outputs.dead)).toMatchObject({ id });
  expect(cloud.errors()).toContain('exports no function "absent"');
});

it('leaves no process behind when its own is killed', async () => {
  const script = fileURLToPath(new URL('./support/parent.ts', import.meta.url));
  const parent = spawn(process.execPath, ['--import', 'tsx', script, assembly.assemblyDir, assembly.stackName]);
  onTestFinished(() => parent.kill('SIGKILL'));
  const [line] = await once(createInterface({ input: parent.stdout }), 'line');
  parent.kill('SIGKILL');
  await allGone(JSON.parse(line));
});
