import { APPROVER, BASE, isRefused, mapped, MODULUS, partsOf, picks, REASONS } from './rules.ts';

const HAS_COUNTS = ['stage', 'approve', 'reduce'];

/** What a graph makes of a file, worked out one record at a time with none of the engine's code. */
export function computeInSequence({ nodes }, rows) {
  const listsFor = (kind) => Object.fromEntries(nodes.filter((n) => n.kind === kind).map(({ name }) => [name, []]));
  const names = ['read', ...nodes.filter(({ kind }) => HAS_COUNTS.includes(kind)).map(({ name }) => name)];
  const noCounts = () => ({ in: 0, out: 0, filtered: 0, rejected: 0, failed: 0 });
  const stages = Object.fromEntries(names.map((name) => [name, noCounts()]));
  const run = { outputs: listsFor('write'), rejected: [], stages, filteredBy: {}, arrived: false, met: [] };
  const toReduce = listsFor('reduce');
  let line = null;

  function filter(stage, reason) {
    stages[stage].filtered++;
    run.filteredBy[reason] = (run.filteredBy[reason] ?? 0) + 1;
  }

  function reject(stage, reason, record) {
    stages[stage].rejected++;
    run.rejected.push({ line, stage, reason, as: 'read', record });
  }

  /** Depth first, in the order the consumers were declared. Gives false when the record is only discarded. */
  function send(stream, record) {
    const takers = nodes.flatMap((node) => node.from.filter((source) => source === stream).map(() => node));
    if (new Set(takers).size > 1) run.met.push('fanOut');
    if (takers.some(({ from }) => new Set(from).size > 1)) run.met.push('merge');
    return takers.map((node) => take(node, record)).includes(true);
  }

  function leave({ name, to }, record) {
    if (send(to[0], record)) stages[name].out++;
    else filter(name, REASONS.discard);
  }

  function take(node, record) {
    const { kind, name, to } = node;
    if (kind === 'approve' && !picks(node, record)) return send(to[0], record);
    run.met.push(kind);
    if (kind === 'discard') return false;
    if (kind === 'route') return send(to[picks(node, record) ? 0 : 1], record);

    if (kind === 'write' || kind === 'reduce') {
      (kind === 'write' ? run.outputs : toReduce)[name].push(record);
      run.arrived ||= line !== null;
      return true;
    }
    stages[name].in++;
    if (kind === 'stage') walk(node, node.steps, record);
    else if (isRefused(record)) reject(name, `Refused by ${APPROVER}.`, record);
    else leave(node, record);
    return true;
  }

  function walk(node, [step, ...later], record) {
    if (!step) return leave(node, record);
    if (step.oneIn && !picks(step, record)) return walk(node, later, record);
    run.met.push(step.kind);
    if (step.kind === 'filter') return filter(node.name, REASONS.filter);
    if (step.kind === 'reject') return reject(node.name, REASONS.reject, record);
    if (step.kind !== 'flatMap') return walk(node, later, step.kind === 'map' ? mapped(step, record) : record);

    const parts = partsOf(step, record);
    if (parts.length === 0) filter(node.name, 'flatMap gave no records');
    if (parts.length > 1) stages[node.name].added = (stages[node.name].added ?? 0) + parts.length - 1;
    for (const part of parts) walk(node, later, part);
  }

  for (const [index, row] of rows.entries()) {
    line = index + 1;
    stages.read.in++;
    run.met.push('read');
    leave({ name: 'read', to: [0] }, row);
  }

  line = null;
  for (const node of nodes.filter(({ kind }) => kind === 'reduce')) {
    const { name, to } = node;
    stages[name].in = stages[name].out = toReduce[name].length;
    for (const total of totalsOf(node, toReduce[name])) {
      if (send(to[0], total)) continue;
      stages[name].in++;
      filter(name, REASONS.discard);
    }
  }
  return run;
}

function totalsOf({ name, keys }, records) {
  const hashOf = (some) => some.reduce((hash, { n }) => (hash * BASE + n + 1) % MODULUS, 0);
  if (keys === 0) return [{ id: name, n: hashOf(records) }];

  const present = [...Array(keys).keys()].filter((key) => records.some(({ n }) => n % keys === key));
  return present.map((key) => ({ id: `${name}:${key}`, n: hashOf(records.filter(({ n }) => n % keys === key)) }));
}
