import { isDeepStrictEqual } from 'node:util';
import { toJsonLines, unbalanced } from '../../support/results.ts';
import { keyFlaws, receivedBy } from './deliveries.ts';
import { APPROVER, keyOf, REASONS, shown } from './rules.ts';

export const NO_PROBLEMS = { lost: [], doubled: [], hung: [], differences: [] };

/** The records of `some` that `others` has no copy left for. */
function surplus(some, others) {
  const left = new Map();
  for (const text of others.map(shown)) left.set(text, (left.get(text) ?? 0) + 1);
  return some.map(shown).filter((text) => left.set(text, (left.get(text) ?? 0) - 1).get(text) < 0);
}

/** Holds for every revision. A redrive would hide a record that a fault had failed, so only steps may fail any. */
function flawsOf({ report, failed = [], rejected = [] }) {
  const unforced = failed.filter(({ reason }) => !reason.endsWith(REASONS.luck));
  const listsMatch = failed.length === report.failed && rejected.length === report.rejected;
  return [
    ...unbalanced(report).map(([stage, counts]) => `${stage} does not add up: ${shown(counts)}`),
    ...unforced.map((casualty) => `no step failed ${shown(casualty)}`),
    ...(listsMatch ? [] : ['the lists of rejected and failed records are not as long as the report says']),
  ].map((flaw) => `revision ${report.revision}: ${flaw}`);
}

function sinkFlaws(node, received, wanted, { stages }) {
  const { kind, name, size } = node;
  if (kind === 'sink' || kind === 'transaction') return [];
  if (kind !== 'timedBatch') {
    const byKey = (records) => (node.keys ? records.toSorted((a, b) => keyOf(node, a) - keyOf(node, b)) : records);
    return shown(byKey(received)) === shown(byKey(wanted)) ? [] : [`${name} got its records in another order`];
  }
  const { in: taken, out } = stages[`${name}-sink`];
  return [
    ...received
      .filter(({ length }) => length < 1 || length > size)
      .map(({ length }) => `${name} made a batch of ${length}`),
    ...(taken === received.length && out === taken
      ? []
      : [`${name} made ${received.length} batches, but counts ${out}`]),
  ];
}

/** A redrive runs all of a failed record's branches again, and a branch counts each time. Gives the counts that fit that. */
function recountedBranches(nodes, revisions, { stages }) {
  const counted = revisions.at(-1).report.stages;
  return nodes.flatMap(({ name, branches = {} }) => {
    const redriven = revisions.slice(0, -1).reduce((sum, { report }) => sum + (report.stages[name]?.failed ?? 0), 0);
    return Object.keys(branches).map((branch) => {
      const own = `${name}-${branch}`;
      const times = Math.min(Math.max(counted[own].in, stages[own].in), stages[own].in + redriven);
      return [own, { ...stages[own], in: times, out: times }];
    });
  });
}

function endingOf({ refusals }) {
  if (refusals === 0) return { status: 'succeeded', error: null };
  const others = refusals > 1 ? ` There were ${refusals - 1} more such errors.` : '';
  return { status: 'failed', error: `The run was not approved. Refused by ${APPROVER}.${others}` };
}

/**
 * Sets what was seen of a run against the sequential computation: its `revisions`, the `deliveries` of its sinks, and
 * the `summaries` that its approver saw last. A record that was changed, as a total is by a wrong input, is both lost
 * and doubled.
 */
export function compare({ nodes }, seen, expected) {
  const { revisions, summaries } = seen;
  const last = revisions.at(-1);
  const sinks = nodes
    .filter(({ name }) => name in expected.sunk)
    .map((node) => [node, receivedBy(node, nodes, seen, expected.sunk[node.name])]);
  const lists = [
    ...Object.entries({ ...expected.outputs, rejected: expected.rejected }).map(([name, wanted]) => [
      name,
      wanted,
      last[name] ?? [],
    ]),
    ...sinks.map(([{ name }, received]) => [name, expected.sunk[name], received.flat()]),
  ];
  const overLists = (find) =>
    lists.flatMap(([name, wanted, got]) => find(wanted, got).map((text) => `${name}: ${text}`));
  const byTheClock = nodes.filter(({ kind }) => kind === 'timedBatch').map(({ name }) => `${name}-sink`);

  const total = (count) => Object.values(expected.stages).reduce((sum, counts) => sum + counts[count], 0);
  const report = {
    ...endingOf(expected),
    warnings: [],
    read: expected.stages.read.in,
    filtered: total('filtered'),
    rejected: total('rejected'),
    failed: 0,
    outputs: Object.fromEntries(Object.entries(expected.outputs).map(([name, all]) => [name, { records: all.length }])),
    stages: {
      ...expected.stages,
      ...Object.fromEntries(recountedBranches(nodes, revisions, expected)),
      ...Object.fromEntries(byTheClock.map((name) => [name, last.report.stages[name]])),
    },
    filteredBy: expected.filteredBy,
  };
  // The copies of one row that different stages reject have no order of declaration, so only lines are compared.
  const linesOf = (casualties = []) => casualties.map(({ line }) => line);

  return {
    lost: overLists((wanted, got) => surplus(wanted, got)),
    doubled: overLists((wanted, got) => surplus(got, wanted)),
    differences: [
      ...revisions.flatMap(flawsOf),
      ...keyFlaws(seen.deliveries, expected.sunk),
      ...sinks.flatMap(([node, received]) => sinkFlaws(node, received, expected.sunk[node.name], last.report)),
      ...Object.entries(expected.summaries)
        .filter(([name, wanted]) => !isDeepStrictEqual(summaries[name], wanted))
        .map(([name, wanted]) => `${name} showed ${shown(summaries[name])}, not ${shown(wanted)}`),
      ...Object.entries(report)
        .filter(([field, wanted]) => !isDeepStrictEqual(last.report[field], wanted))
        .map(([field, wanted]) => `${field} is ${shown(last.report[field])}, not ${shown(wanted)}`),
      ...Object.entries(expected.outputs)
        .filter(([name, records]) => last.texts[`${name}.jsonl`] !== toJsonLines(records))
        .map(([name]) => `${name}.jsonl has other bytes`),
      ...(isDeepStrictEqual(linesOf(last.rejected), linesOf(expected.rejected))
        ? []
        : ['rejected.jsonl has other lines']),
    ],
  };
}
