import fc from 'fast-check';
import { range } from '../../support/results.ts';
import { mix } from './rules.ts';
import { computeInSequence } from './sequential.ts';

const between = (min, max) => fc.integer({ min, max });
const shape = (fields) => fc.record(fields, { noNullPrototype: true });
const salt = between(0, 9999);
const kindOf = (kind, fields = {}) => shape({ kind: fc.constant(kind), salt, ...fields });
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const STEPS = {
  map: kindOf('map'),
  flatMap: kindOf('flatMap'),
  filter: kindOf('filter', { oneIn: between(3, 8) }),
  reject: kindOf('reject', { oneIn: between(3, 8) }),
  flaky: kindOf('flaky', { oneIn: between(2, 6), failures: between(1, 3) }),
  flakyForLong: kindOf('flakyForLong', { oneIn: between(6, 12), failures: fc.constant(1) }),
  fickle: kindOf('fickle', { oneIn: between(3, 8), revisions: between(1, 2) }),
  stall: kindOf('stall', { oneIn: between(6, 16) }),
};
const steps = fc.array(fc.oneof(...Object.values(STEPS)), { minLength: 1, maxLength: 5 });

/**
 * A branch gives one value, so it has no flatMap. Luck comes last in it: a record that another branch filters is not
 * redriven, so a failure by luck could hide a later rejection for good.
 */
const branch = fc
  .tuple(
    fc.array(fc.oneof(STEPS.map, STEPS.filter, STEPS.reject, STEPS.flaky, STEPS.flakyForLong), { maxLength: 2 }),
    fc.array(weighted([3, STEPS.fickle], [1, STEPS.stall]), { maxLength: 1 }),
  )
  .map((parts) => parts.flat());

/** Each number picks one of the streams there are so far, counting back from the latest. Several are merged. */
const from = fc.array(weighted([3, between(0, 1)], [1, between(0, 9)]), { minLength: 1, maxLength: 2 });

/** An answer is kept under its branch's name, so that of `n` decides what later nodes do with the record. */
const branches = fc.oneof(shape({ left: branch, n: branch }), shape({ left: branch, n: branch, right: branch }));
const oneIn = (times) => between(1, times).map((number) => number === times);

/** Each kind of node, with how often it is chosen. */
const NODES = {
  stage: [5, { from, steps, inFlight: between(1, 4) }],
  route: [2, { from, oneIn: between(2, 4) }],
  approve: [1, { from, oneIn: between(8, 20) }],
  reduce: [2, { from, keys: fc.constantFrom(0, 3, 20), combines: fc.boolean() }],
  write: [1, { from }],
  parallel: [2, { from, branches }],
  batch: [1, { from, size: between(1, 12) }],
  timedBatch: [1, { from, size: between(2, 12) }],
  groupAdjacent: [1, { from, keys: between(1, 3), maxSize: fc.constantFrom(2, 5, 100_000) }],
  transform: [1, { from, oneIn: between(6, 20), takes: fc.constantFrom(5, 1000, 1000) }],
  approveRun: [1, { from, combines: fc.boolean(), refuses: oneIn(5) }],
  sink: [3, { from, oneIn: between(3, 8), inBatches: fc.boolean() }],
  transaction: [1, { from }],
  ordered: [1, { from, oneIn: between(8, 20) }],
  orderedByKey: [1, { from, oneIn: between(8, 20), keys: between(2, 7), lanes: between(2, 4) }],
};

export const NODE_KINDS = Object.keys(NODES);
const nodeOf = (kind) => kindOf(kind, NODES[kind][1]);

/** Four to nine nodes, of any of these kinds. */
export const someOf = (kinds) =>
  fc.array(weighted(...kinds.map((kind) => [NODES[kind][0], nodeOf(kind)])), { minLength: 4, maxLength: 9 });

/** One node of each of these kinds, in this order. */
export const oneOfEach = (kinds) => fc.tuple(...kinds.map(nodeOf));

const choices = (nodes, files) =>
  shape({
    nodes,
    discards: fc.boolean(),
    parcelSize: between(3, 10),
    capacity: fc.constantFrom(1, 4, 8, 128),
    // A twin can also hide a message that was wrongly dropped, so some graphs go without.
    deliverTwice: fc.boolean(),
    // Padded parcels are too large for a message or a ledger item, and travel through the work bucket.
    padding: fc.constantFrom(0, 0, 12_000),
    files: fc.array(shape({ salt, rows: between(2, 40) }), { minLength: files, maxLength: files }),
  });

const STREAMS_MADE = { route: 2, write: 0, sink: 0, transaction: 0, timedBatch: 0, ordered: 0, orderedByKey: 0 };

/** Names the nodes and joins them up. Stream 0 is the reader's, and each node adds those in its `to`. */
function connect({ nodes, discards, ...settings }) {
  let streams = 1;
  const joined = nodes.map((given, index) => {
    const sources = given.from.map((back) => streams - 1 - (back % streams));
    const to = range(STREAMS_MADE[given.kind] ?? 1, streams);
    streams += to.length;
    return { ...given, name: `${given.kind}-${index}`, from: sources, to };
  });

  const loose = range(streams, 0).filter((stream) => !joined.some((taker) => taker.from.includes(stream)));
  const ends = loose.map((stream, index) => {
    const kind = discards && index === 0 && loose.length > 1 ? 'discard' : 'write';
    return { kind, name: `end-${stream}`, from: [stream], to: [] };
  });
  return { ...settings, nodes: [...joined, ...ends] };
}

export function rowsOf({ padding }, file) {
  return range(file.rows).map((line) => ({ id: `${line}`, n: mix(line, file.salt), pad: 'x'.repeat(padding) }));
}

/** How often the files of a graph meet each kind of node and step. */
export function workOf(graph) {
  const runs = graph.files.map((file) => computeInSequence(graph, rowsOf(graph, file)));
  const work = { barren: runs.filter((run) => !run.arrived).length };
  for (const kind of runs.flatMap((run) => run.met)) work[kind] = (work[kind] ?? 0) + 1;
  return work;
}

/** A run in which every row is rejected fails by design, and fan-outs can multiply the work beyond any patience. */
function isPractical(graph) {
  const { barren, stage = 0, branch: branched = 0, gathered = 0, approve = 0, stall = 0, thrown = 0 } = workOf(graph);
  const parcels = Math.max(stage + branched, gathered / 2) / graph.parcelSize;
  return barren === 0 && stage > 0 && parcels <= 100 && approve <= 16 && stall <= 12 && thrown <= 40;
}

/** The first graph of a seed that is `wanted`. */
export function graphOf(seed, { nodes = someOf(NODE_KINDS), files = 4, wanted = (_graph) => true } = {}) {
  const graphs = choices(nodes, files)
    .map(connect)
    .filter((graph) => wanted(graph) && isPractical(graph));
  return fc.sample(fc.noBias(graphs), { seed, numRuns: 1 })[0];
}
