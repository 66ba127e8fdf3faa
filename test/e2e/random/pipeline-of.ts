import { pipeline, Rejection } from 'millrace';
import { BASE, mapped, MODULUS, partsOf, picks, REASONS } from './rules.ts';
import { stallForRival } from './stall.ts';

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
  fickle(steps, step) {
    const fails = ({ run }) => run.revision <= step.revisions && Math.random() < 0.5;
    return steps.tap(failing(step, fails, new Error(REASONS.luck)));
  },
  // The attempt that stalls fails the record and its rival passes it, so it matters whose commit stands.
  stall(steps, step, stalls) {
    const fails = ({ run, idempotencyKey }) => run.revision === 1 && stallForRival(stalls, idempotencyKey);
    return steps.tap(failing(step, fails, new Error(REASONS.luck)));
  },
};

/** A polynomial hash: any change of order changes it, and the hashes of two stretches can be combined. */
function hashing({ name, keys, combines }) {
  const combine = (earlier, later) => ({
    hash: (earlier.hash * later.scale + later.hash) % MODULUS,
    scale: (earlier.scale * later.scale) % MODULUS,
  });
  return {
    key: keys > 0 ? ({ n }) => n % keys : undefined,
    initial: () => ({ hash: 0, scale: 1 }),
    add: (total, { n }) => combine(total, { hash: n + 1, scale: BASE }),
    combine: combines ? combine : undefined,
    result: ({ hash }, key) => ({ id: keys > 0 ? `${name}:${key}` : name, n: hash }),
  };
}

/** Each gives the streams that its node makes. */
const NODES = {
  stage(input, { name, inFlight, steps }, { stalls }) {
    const chain = (start) => steps.reduce((before, step) => STEPS[step.kind](before, step, stalls), start);
    return [input.stage(name, { inFlight }, chain)];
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
  write: (input, { name }) => input.write(name, 'jsonl'),
  discard: (input) => input.discard(REASONS.discard),
};

/** The pipeline that a graph describes. Its stalls keep their notes in `folder`. */
export function pipelineOf({ nodes, parcelSize, capacity, deliverTwice }, folder) {
  // A rival is sure to come only when the message has a twin.
  const stalls = { folder, longestMs: deliverTwice ? 30_000 : 2000 };
  return pipeline('random', { parcelSize, capacity }, (builder) => {
    const streams = [builder.read()];
    for (const node of nodes) {
      const input = builder.merge(...node.from.map((stream) => streams[stream]));
      streams.push(...(NODES[node.kind](input, node, { builder, stalls }) ?? []));
    }
  });
}
