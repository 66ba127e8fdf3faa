import fc from 'fast-check';
import { range } from '../../support/results.ts';
import { mix } from './rules.ts';
import { computeInSequence } from './sequential.ts';

const between = (min, max) => fc.integer({ min, max });
const shape = (fields) => fc.record(fields, { noNullPrototype: true });
const salt = between(0, 9999);
const kindOf = (kind, fields = {}) => shape({ kind: fc.constant(kind), salt, ...fields });
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const step = fc.oneof(
  kindOf('map'),
  kindOf('flatMap'),
  kindOf('filter', { oneIn: between(3, 8) }),
  kindOf('reject', { oneIn: between(3, 8) }),
  kindOf('flaky', { oneIn: between(2, 6), failures: between(1, 3) }),
  kindOf('flakyForLong', { oneIn: between(6, 12), failures: fc.constant(1) }),
  kindOf('fickle', { oneIn: between(3, 8), revisions: between(1, 2) }),
  kindOf('stall', { oneIn: between(6, 16) }),
);

/** Each number picks one of the streams there are so far, counting back from the latest. Several are merged. */
const from = fc.array(weighted([3, between(0, 1)], [1, between(0, 9)]), { minLength: 1, maxLength: 2 });

const node = weighted(
  [5, kindOf('stage', { from, steps: fc.array(step, { minLength: 1, maxLength: 5 }), inFlight: between(1, 4) })],
  [2, kindOf('route', { from, oneIn: between(2, 4) })],
  [1, kindOf('approve', { from, oneIn: between(8, 20) })],
  [2, kindOf('reduce', { from, keys: fc.constantFrom(0, 3, 20), combines: fc.boolean() })],
  [1, kindOf('write', { from })],
);

const choices = (files) =>
  shape({
    nodes: fc.array(node, { minLength: 4, maxLength: 9 }),
    discards: fc.boolean(),
    parcelSize: between(3, 10),
    capacity: fc.constantFrom(1, 4, 8, 128),
    // A twin can also hide a message that was wrongly dropped, so some graphs go without.
    deliverTwice: fc.boolean(),
    // Padded parcels are too large for a message or a ledger item, and travel through the work bucket.
    padding: fc.constantFrom(0, 0, 12_000),
    files: fc.array(shape({ salt, rows: between(2, 40) }), { minLength: files, maxLength: files }),
  });

const STREAMS_MADE = { stage: 1, route: 2, approve: 1, reduce: 1, write: 0 };

/** Names the nodes and joins them up. Stream 0 is the reader's, and each node adds those in its `to`. */
function connect({ nodes, discards, ...settings }) {
  let streams = 1;
  const joined = nodes.map((given, index) => {
    const sources = given.from.map((back) => streams - 1 - (back % streams));
    const to = range(STREAMS_MADE[given.kind], streams);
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
  const { barren, stage = 0, approve = 0, stall = 0 } = workOf(graph);
  return barren === 0 && stage > 0 && stage / graph.parcelSize <= 100 && approve <= 16 && stall <= 12;
}

/** The first graph of a seed that is `wanted`. */
export function graphOf(seed, { files = 4, wanted = (_graph) => true } = {}) {
  const graphs = choices(files)
    .map(connect)
    .filter((graph) => wanted(graph) && isPractical(graph));
  return fc.sample(fc.noBias(graphs), { seed, numRuns: 1 })[0];
}
