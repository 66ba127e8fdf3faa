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

/** No other consumer, and no later attempt, may see this. */
const spoil = (record) => Object.assign(record, { id: 'spoilt', n: 0 });

/** Maps a record in place, and then fails some first attempts. */
function changing(step, record, { attempt }) {
  Object.assign(record, mapped(step, record));
  if (attempt === 1 && picks({ ...step, oneIn: 3 }, record)) throw new Error('Try again.');
  return record;
}

const SOON_AGAIN = { retry: { attempts: 2, delay: '1ms' } };

/** The ways to write a step, which all mean the same. Its salt picks one. */
const anyOf =
  (...ways) =>
  (steps, step, world) =>
    ways[step.salt % ways.length](steps, step, world);

const STEPS = {
  map: anyOf(
    (steps, step) => steps.map(async (record) => mapped(step, record)),
    (steps, step) => steps.map((record) => Object.assign(record, mapped(step, record))),
    (steps, step) => steps.map(async (record, context) => changing(step, record, context), SOON_AGAIN),
    (steps, step, { size }) =>
      steps.mapBatch((all, context) => all.map((one) => changing(step, one, context)), { ...SOON_AGAIN, size }),
  ),
  flatMap: (steps, step) => steps.flatMap((record) => partsOf(step, record)),
  filter: (steps, step) => steps.filter((record) => !picks(step, record), REASONS.filter),
  reject: anyOf(
    (steps, step) => steps.tap(failing(step, () => true, new Rejection(REASONS.reject))),
    (steps, step, { size }) =>
      steps.mapBatch(
        (all) => {
          const copies = all.map((record) => ({ ...record }));
          all.forEach(spoil);
          if (copies.some((record) => picks(step, record))) throw new Rejection(REASONS.reject);
          return copies;
        },
        // A step that keeps no copy lists a record as it left it.
        { size, ...(size === 1 && SOON_AGAIN) },
      ),
  ),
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
function hashing({ name, salt, keys = 0, combines }) {
  const inPlace = salt % 2 === 0;
  const combine = (earlier, later) =>
    Object.assign(inPlace ? earlier : {}, {
      hash: (earlier.hash * later.scale + later.hash) % MODULUS,
      scale: (earlier.scale * later.scale) % MODULUS,
    });
  return {
    ...(keys > 0 && { key: (record) => keyOf({ keys }, record) }),
    initial: () => ({ hash: 0, scale: 1 }),
    add(total, record) {
      const own = { hash: record.n + 1, scale: BASE };
      if (inPlace) spoil(record);
      return combine(total, own);
    },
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
      spoil(record);
      if (++taken === node.takes) return;
    }
    yield { id: node.name, n: hash };
  };

const receiver =
  (name, { receive }) =>
  (value, { run, idempotencyKey }) => {
    receive(run.id, { sink: name, revision: run.revision, idempotencyKey, value: structuredClone(value) });
    [value].flat().forEach(spoil);
  };

/** The reply to some first attempts is lost, so their records come again. */
function inAnyOrder(input, node, world) {
  function take(records, keys, { run, attempt }) {
    const isLost = attempt === 1 && records.some((record) => picks(node, record));
    records.forEach((record, index) => receiver(node.name, world)(record, { run, idempotencyKey: keys[index] }));
    if (isLost) throw new Error('Try again.');
  }
  const options = { policy: SOON_AGAIN };
  if (node.inBatches)
    input.sinkBatch(node.name, (all, context) => take(all, context.idempotencyKeys, context), options);
  else input.sink(node.name, (record, context) => take([record], [context.idempotencyKey], context), options);
}

/** Its commit fails the run unless this revision has delivered as many records as it is told. */
function inOneTransaction(input, { name }, world) {
  const deliver = (records, { run, idempotencyKeys }) =>
    records.forEach((record, index) => receiver(name, world)(record, { run, idempotencyKey: idempotencyKeys[index] }));
  function commit({ run, records }) {
    const staged = world.received(run.id).filter(({ sink, revision }) => sink === name && revision === run.revision);
    const { size } = new Set(staged.map(({ idempotencyKey }) => idempotencyKey));
    if (size !== records) throw new Error(`${size} records are staged, not ${records}.`);
  }
  input.to(name, { name: 'ledger', batchSize: 4, deliver, commit });
}

/** Some records are retried through the queue, and those behind them have to wait. */
function inOrder(input, node, world, options) {
  const tryIt = failing(node, ({ attempt }) => attempt === 1, new Error('Try again.'));
  function take(record, context) {
    tryIt(record, context);
    receiver(node.name, world)(record, context);
  }
  input.sink(node.name, take, { ...options, onGap: 'deliver', policy: { retry: { attempts: 2, delay: '2100ms' } } });
}

/** Each gives the streams that its node makes. */
const NODES = {
  stage: (input, { name, inFlight, steps }, world) => [
    input.stage(name, { inFlight }, chainOf(steps, { ...world, size: inFlight })),
  ],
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
  transform: (input, node) => [input.transform(node.name, running(node), { onError: 'fail' })],
  approveRun: (input, node) => [input.approveRun(node.name, { timeout: '1d', summary: hashing(node) })],
  sink: inAnyOrder,
  transaction: inOneTransaction,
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
