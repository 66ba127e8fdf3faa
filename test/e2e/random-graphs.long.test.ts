import { it } from 'vitest';
import { NO_PROBLEMS } from './random/compare.ts';
import { graphOf, NODE_KINDS, oneOfEach, workOf } from './random/graphs.ts';
import { PATIENCE_MS } from './random/patience.ts';
import { trial, trialInMemory } from './random/trial.ts';

const timeout = PATIENCE_MS + 120_000;
const LEAST_RECORDS = 4;
const MOST_PARCELS = 30;

/** Each has a step that fails by luck before its gathers, so that a redrive computes them again. */
const SETS = [
  { seed: 1, kinds: ['stage', 'parallel', 'batch', 'orderedByKey', 'write'] },
  { seed: 2, kinds: ['stage', 'groupAdjacent', 'transform', 'route', 'timedBatch', 'ordered'] },
  { seed: 3, kinds: ['stage', 'approve', 'approveRun', 'reduce'] },
  { seed: 4, kinds: ['stage', 'sink', 'reduce', 'sink', 'transaction'] },
];

/** The seed's first small graph in which each node gets several records, and several parcels where it can. */
function graphWith({ seed, kinds }) {
  function wanted(graph) {
    const { read, stage, branch = 0, gathered = 0, stall = 0, ...work } = workOf(graph);
    const parcels = (read + stage + branch + gathered) / graph.parcelSize + (work.approve ?? 0);
    const isSmall = parcels <= MOST_PARCELS && read > 3 * graph.parcelSize && stall === 0;
    const failsFirst = graph.nodes[0].steps.some(({ kind }) => kind === 'fickle') && work.fickle >= LEAST_RECORDS;
    return isSmall && failsFirst && !work.refusal && kinds.every((kind) => ({ stage, ...work })[kind] >= LEAST_RECORDS);
  }
  return graphOf(seed, { nodes: oneOfEach(kinds), files: 1, wanted });
}

const graphs = SETS.map((set) => ({ ...set, graph: graphWith(set) }));

it('has graphs whose records meet every kind of node between them', ({ expect }) => {
  expect(graphs.flatMap(({ graph }) => Object.keys(workOf(graph)))).toEqual(expect.arrayContaining(NODE_KINDS));
});

it.concurrent.for(graphs)(
  'gives the sequential result in memory, and on the local cloud under chaos: $kinds',
  { timeout },
  async ({ seed, graph }, { expect }) => {
    expect(await trialInMemory(graph)).toEqual(NO_PROBLEMS);

    const { problems, faults } = await trial(graph, seed, { maxInstances: 2 });
    expect(problems).toEqual(NO_PROBLEMS);
    expect(faults).not.toEqual({});
  },
);
