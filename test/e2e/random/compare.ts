import { isDeepStrictEqual } from 'node:util';
import { toJsonLines, unbalanced } from '../../support/results.ts';
import { REASONS } from './rules.ts';

const shown = (value) => JSON.stringify(value, (key, part) => (key === 'pad' ? undefined : part));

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

/**
 * Sets the revisions of a run against the sequential computation. A record that was changed, as a total is by a wrong
 * input, is both lost and doubled.
 */
export function compare(revisions, expected) {
  const last = revisions.at(-1);
  const lists = Object.entries({ ...expected.outputs, rejected: expected.rejected });
  const overLists = (find) =>
    lists.flatMap(([name, wanted]) => find(wanted, last[name] ?? []).map((text) => `${name}: ${text}`));

  const total = (count) => Object.values(expected.stages).reduce((sum, counts) => sum + counts[count], 0);
  const report = {
    status: 'succeeded',
    error: null,
    warnings: [],
    read: expected.stages.read.in,
    filtered: total('filtered'),
    rejected: total('rejected'),
    failed: 0,
    outputs: Object.fromEntries(Object.entries(expected.outputs).map(([name, all]) => [name, { records: all.length }])),
    stages: expected.stages,
    filteredBy: expected.filteredBy,
  };
  // The copies of one row that different stages reject have no order of declaration, so only lines are compared.
  const linesOf = (casualties = []) => casualties.map(({ line }) => line);

  return {
    lost: overLists((wanted, got) => surplus(wanted, got)),
    doubled: overLists((wanted, got) => surplus(got, wanted)),
    differences: [
      ...revisions.flatMap(flawsOf),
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
