import { it } from 'vitest';
import { range } from '../support/results.ts';
import { NO_PROBLEMS } from './random/compare.ts';
import { graphOf, NODE_KINDS, someOf, workOf } from './random/graphs.ts';
import { PATIENCE_MS } from './random/patience.ts';
import { trial, trialInMemory } from './random/trial.ts';

it('gives the sequential result in memory, whatever the graph', async ({ expect }) => {
  const met = new Set();
  for (const seed of range(60)) {
    const graph = graphOf(seed, { files: 1 });
    expect(await trialInMemory(graph), `seed ${seed}`).toEqual(NO_PROBLEMS);
    for (const kind of Object.keys(workOf(graph))) met.add(kind);
  }
  const turns = ['discard', 'fanOut', 'merge', 'thrown', 'unread', 'refusal'];
  expect([...met]).toEqual(expect.arrayContaining([...NODE_KINDS, ...turns]));
});

// On the local cloud, starting processes is most of the cost, so graphs are small. `npm run soak` takes any graph.

const MOST = { functions: 3, parcels: 16 };
const timeout = PATIENCE_MS + 120_000;

/** The seed's first small graph that `suits`, and whose records meet each kind of node and step this often. */
function smallGraph(seed, least, suits) {
  function wanted(graph) {
    const functions = graph.nodes.filter(({ kind }) => ['stage', 'approve', 'reduce'].includes(kind));
    if (!graph.deliverTwice || functions.length > MOST.functions || !suits(graph)) return false;

    const work = workOf(graph);
    const parcels = (work.read + work.stage) / graph.parcelSize + (work.approve ?? 0);
    return parcels <= MOST.parcels && Object.entries(least).every(([kind, times]) => work[kind] >= times);
  }
  return graphOf(seed, { nodes: someOf(['stage', 'route', 'approve', 'reduce', 'write']), files: 2, wanted });
}

/** A commit that is overwritten does harm only when its children have gone on to another stage. */
function stallsAheadOfAStage({ nodes }) {
  const stages = nodes.filter(({ kind }) => kind === 'stage');
  const stalling = stages.filter(({ steps }) => steps.some(({ kind }) => kind === 'stall'));
  return stalling.length === 1 && stages.some(({ from }) => from.includes(stalling[0].to[0]));
}

/** A parcel that is counted twice does harm only when a sibling is still open. */
const hasWideSlices = ({ capacity, parcelSize }) => capacity > 8 && parcelSize <= 4;

it.concurrent('gives the sequential result when attempts race and disagree', { timeout }, async ({ expect }) => {
  const least = { stall: 6, fickle: 2, filter: 9, reject: 9, merge: 9, reduce: 9, flakyForLong: 2 };
  // There is an instance left for a rival even when every parcel stalls.
  const { problems, races } = await trial(smallGraph(233, least, stallsAheadOfAStage), 233, { maxInstances: 6 });

  expect(problems).toEqual(NO_PROBLEMS);
  expect(races).toBeGreaterThan(0);
});

it.concurrent(
  'gives the sequential result when parcels finish twice and others wait',
  { timeout },
  async ({ expect }) => {
    const least = { read: 30, route: 9, fanOut: 9, map: 9, flatMap: 9, approve: 3 };
    const graph = smallGraph(13, least, hasWideSlices);
    const { problems, faults } = await trial(graph, 13, { maxInstances: 2, approvesLast: true });

    expect(problems).toEqual(NO_PROBLEMS);
    expect(Object.keys(faults)).toEqual(expect.arrayContaining(['duplicate', 'lost-reply', 'server-error']));
  },
);
