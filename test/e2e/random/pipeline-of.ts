import { pipeline, Rejection } from 'millrace';
import { BASE, keyOf, mapped, MODULUS, partsOf, picks, REASONS, stamped } from './rules.ts';

/** A step that throws for those of its records that `fails` is true of. */
const failing = (step, fails, error) => (record, context) => {
  if (picks(step, record) && fails(context)) throw error;
};

function flaky(steps, step, delay) {
  const tryIt = failing(step, ({ attempt }) => attempt <= step.failures, new Error('Try again.'));
  return steps.tap(tryIt, { retry: { attempts: step.failures + 1, delay } });
}

const STEPS = {
  map: (steps, step) => steps.map(async (record) => mapped(step, record)),
  flatMap: (steps, step) => steps.flatMap((record) => partsOf(step, record)),
  filter: (steps, step) => steps.filter((record) => !picks(step, record), REASONS.filter),
  reject: (steps, step) => steps.tap(failing(step, () => true, new Rejection(REASONS.reject))),
  flaky: (steps, step) => flaky(steps, step, '5ms'),
  // With jitter this is still over a second, so the wait goes through the queue.
  flakyForLong: (steps, step) => flaky(steps, step, '2100ms'),
  fickle(steps, step, { isUnlucky }) {
    const fails = ({ run }) => run.revision <= step.revisions && isUnlucky();
    return steps.tap(failing(step, fails, new Error(REASONS.luck)));
  },
  // The attempt that stalls fails the record and its rival passes it, so it matters whose commit stands.
  stall(steps, step, { stalls }) {
    const fails = ({ run, idempotencyKey }) => run.revision === 1 && stalls(idempotencyKey);
    return steps.tap(failing(step, fails, new Error(REASONS.luck)));
  },
};

/** A polynomial hash: any change of order changes it, and the hashes of two stretches can be combined. */
function hashing({ name, keys = 0, combines }) {
  const combine = (earlier, later) => ({
    hash: (earlier.hash * later.scale + later.hash) % MODULUS,
    scale: (earlier.scale * later.scale) % MODULUS,
  });
  return {
    ...(keys > 0 && { key: (record) => keyOf({ keys }, record) }),
    initial: () => ({ hash: 0, scale: 1 }),
    add: (total, { n }) => combine(total, { hash: n + 1, scale: BASE }),
    combine: combines ? combine : undefined,
    result: ({ hash }, key) => ({ id: keys > 0 ? `${name}:${key}` : name, n: hash }),
  };
}

const chainOf = (steps, world) => (start) =>
  steps.reduce((before, step) => STEPS[step.kind](before, step, world), start);

const unpacked = (groups, { name }, recordsOf) => [
  groups.stage(`${name}-unpack`, (all) => all.map(recordsOf).unbatch()),
];

/** All that it yields depends on the records so far. It changes its state before it throws, which must leave no trace. */
const running = (node) =>
  async function* (records) {
    let [hash, taken] = [0, 0];
    for await (const record of records) {
      hash = (hash * BASE + record.n + 1) % MODULUS;
      if (picks(node, record)) throw new Rejection(REASONS.reject);
      yield* partsOf({ salt: hash }, record);
      if (++taken === node.takes) return;
    }
    yield { id: node.name, n: hash };
  };

const receiver =
  (name, { receive }) =>
  (value, { run, idempotencyKey }) =>
    receive(run.id, { sink: name, revision: run.revision, idempotencyKey, value });

/** Some records are retried through the queue, and those behind them have to wait. */
function inOrder(input, node, world, options) {
  const tryIt = failing(node, ({ attempt }) => attempt === 1, new Error('Try again.'));
  function take(record, context) {
    tryIt(record, context);
    receiver(node.name, world)(record, context);
  }
  input.sink(node.name, take, { ...options, policy: { retry: { attempts: 2, delay: '2100ms' } } });
}

/** Each gives the streams that its node makes. */
const NODES = {
  stage: (input, { name, inFlight, steps }, world) => [input.stage(name, { inFlight }, chainOf(steps, world))],
  parallel(input, { name, branches }, world) {
    const answering = (steps) => (start) => chainOf(steps, world)(start).map(({ n }) => n);
    const chains = Object.entries(branches).map(([branch, steps]) => [branch, answering(steps)]);
    return [input.parallel(name, Object.fromEntries(chains))];
  },
  route(input, node) {
    const { picked, rest } = input.route({ picked: (record) => picks(node, record) });
    return [picked, rest];
  },
  approve(input, node, { builder }) {
    const [held, rest] = NODES.route(input, node);
    return [builder.merge(rest, held.approve(node.name, { timeout: '1d' }))];
  },
  reduce: (input, node) => [input.reduce(node.name, hashing(node))],
  batch: (input, node) => unpacked(input.batch(node.name, { size: node.size }), node, (records) => stamped(records)),
  timedBatch(input, { name, size }, world) {
    input.batch(name, { size, maxWait: '1s' }).sink(`${name}-sink`, receiver(name, world));
  },
  groupAdjacent(input, node) {
    const groups = input.groupAdjacent(node.name, (record) => keyOf(node, record), { maxSize: node.maxSize });
    return unpacked(groups, node, ({ key, records }) => stamped(records, key));
  },
  transform: (input, node) => [input.transform(node.name, running(node))],
  approveRun: (input, node) => [input.approveRun(node.name, { timeout: '1d', summary: hashing(node) })],
  ordered: (input, node, world) => inOrder(input, node, world, { ordered: true }),
  orderedByKey: (input, node, world) =>
    inOrder(input, node, world, { ordered: (record) => keyOf(node, record), concurrency: node.lanes }),
  write: (input, { name }) => input.write(name, 'jsonl'),
  discard: (input) => input.discard(REASONS.discard),
};

/** The pipeline that a graph describes. Its `world` decides its luck, and takes what its sinks deliver. */
export function pipelineOf({ nodes, parcelSize, capacity }, world) {
  return pipeline('random', { parcelSize, capacity }, (builder) => {
    const streams = [builder.read()];
    for (const node of nodes) {
      const input = builder.merge(...node.from.map((stream) => streams[stream]));
      streams.push(...(NODES[node.kind](input, node, { ...world, builder }) ?? []));
    }
  });
}
