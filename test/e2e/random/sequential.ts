import { APPROVER, hashOf, isRefused, keyOf, mapped, partsOf, picks, REASONS, stamped } from './rules.ts';

const REFUSED = `Refused by ${APPROVER}.`;
const SINKS = ['sink', 'transaction', 'timedBatch', 'ordered', 'orderedByKey'];

/** The stages of a node that the report counts. The sink of a timed batch is left out, since the clock decides its counts. */
function stagesOf({ kind, name, branches = {} }) {
  if (['route', 'write', 'discard'].includes(kind)) return [];
  const parts = { batch: ['unpack'], groupAdjacent: ['unpack'], approveRun: ['summary', 'release'] };
  return [name, ...(parts[kind] ?? Object.keys(branches)).map((part) => `${name}-${part}`)];
}

/** What a graph makes of a file, worked out one record at a time with none of the engine's code. */
export function computeInSequence({ nodes }, rows) {
  const listsFor = (kinds) => Object.fromEntries(nodes.filter((n) => kinds.includes(n.kind)).map((n) => [n.name, []]));
  const noCounts = () => ({ in: 0, out: 0, filtered: 0, rejected: 0, failed: 0 });
  const stages = Object.fromEntries(['read', ...nodes.flatMap(stagesOf)].map((name) => [name, noCounts()]));
  const run = {
    outputs: listsFor(['write']),
    sunk: listsFor(SINKS),
    summaries: {},
    rejected: [],
    refusals: 0,
    stages,
    filteredBy: {},
    arrived: false,
    met: [],
  };
  let line = null;

  function filter(stage, reason) {
    stages[stage].filtered++;
    run.filteredBy[reason] = (run.filteredBy[reason] ?? 0) + 1;
  }

  function reject(stage, reason, record) {
    stages[stage].rejected++;
    run.rejected.push({ line, stage, reason, as: 'read', record });
  }

  function countThrough(stage, records) {
    stages[stage].in += records;
    stages[stage].out += records;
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

  /** A gather counts the records that it took. One that it made counts only when it goes no further. */
  function leaveAsNew({ name, to }, record) {
    if (send(to[0], record)) return;
    stages[name].in++;
    filter(name, REASONS.discard);
  }

  function take(node, record) {
    const { kind, name, to } = node;
    if (kind === 'approve' && !picks(node, record)) return send(to[0], record);
    run.met.push(kind);
    if (kind === 'discard') return false;
    if (kind === 'route') return send(to[picks(node, record) ? 0 : 1], record);

    if (['write', 'reduce', ...SINKS].includes(kind)) run.arrived ||= line !== null;
    if (kind === 'write') run.outputs[name].push(record);
    else if (SINKS.includes(kind)) {
      run.sunk[name].push(record);
      countThrough(name, 1);
    } else if (kind in gathers) held[name].push({ line, record });
    else {
      stages[name].in++;
      if (kind === 'stage') walk(node, node.steps, record);
      else if (kind === 'parallel') askBranches(node, record);
      else if (isRefused(record)) reject(name, REFUSED, record);
      else leave(node, record);
    }
    if (!['reduce', 'sink'].includes(kind) && (kind in gathers || SINKS.includes(kind))) run.met.push('gathered');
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
    countAdded(node.name, parts);
    for (const part of parts) walk(node, later, part);
  }

  function countAdded(stage, parts) {
    if (parts.length > 1) stages[stage].added = (stages[stage].added ?? 0) + parts.length - 1;
  }

  /** A number, or the kind of the step that turned the record down. */
  function answerOf([step, ...later], record) {
    if (!step) return record.n;
    if (step.oneIn && !picks(step, record)) return answerOf(later, record);
    run.met.push(step.kind);
    if (step.kind === 'filter' || step.kind === 'reject') return step.kind;
    return answerOf(later, step.kind === 'map' ? mapped(step, record) : record);
  }

  function askBranches(node, record) {
    const answers = Object.entries(node.branches).map(([branch, steps]) => {
      run.met.push('branch');
      countThrough(`${node.name}-${branch}`, 1);
      return [branch, answerOf(steps, record)];
    });
    const [rejecting] = answers.find(([, answer]) => answer === 'reject') ?? [];
    if (rejecting) reject(node.name, `Branch "${rejecting}": ${REASONS.reject}`, record);
    else if (answers.some(([, answer]) => answer === 'filter')) filter(node.name, REASONS.filter);
    else leave(node, { ...record, ...Object.fromEntries(answers) });
  }

  function regroup(node, items, size, keyFor) {
    countThrough(node.name, items.length);
    const groups = [];
    for (const item of items) {
      const [key, open] = [keyFor(item.record), groups.at(-1)];
      if (open?.key === key && open.records.length < size) open.records.push(item.record);
      else groups.push({ key, first: item.line, records: [item.record] });
    }

    const unpack = { name: `${node.name}-unpack`, to: node.to };
    for (const { key, first, records } of groups) {
      line = first;
      stages[unpack.name].in++;
      countAdded(unpack.name, records);
      for (const record of stamped(records, key)) leave(unpack, record);
    }
  }

  /** Each gets all that has reached its node, as `{ line, record }`. */
  const gathers = {
    reduce(node, items) {
      countThrough(node.name, items.length);
      line = null;
      for (const total of totalsOf(node, recordsOf(items))) leaveAsNew(node, total);
    },
    batch: (node, items) => regroup(node, items, node.size, () => 0),
    groupAdjacent: (node, items) => regroup(node, items, node.maxSize, (record) => keyOf(node, record)),
    transform(node, items) {
      const taken = [];
      for (const item of items) {
        line = item.line;
        stages[node.name].in++;
        if (taken.length === node.takes) {
          run.met.push('unread');
          filter(node.name, 'the generator ended before it');
        } else if (picks(node, item.record)) {
          run.met.push('thrown');
          reject(node.name, REASONS.reject, item.record);
        } else stages[node.name].out = taken.push(item);
      }

      const records = recordsOf(taken);
      for (const [index, record] of records.entries()) {
        line = taken[index].line;
        for (const part of partsOf({ salt: hashOf(records.slice(0, index + 1)) }, record)) leaveAsNew(node, part);
      }
      line = null;
      if (taken.length < node.takes) leaveAsNew(node, { id: node.name, n: hashOf(records) });
    },
    approveRun({ name, to, refuses }, items) {
      if (items.length === 0) return;
      run.summaries[name] = { id: name, n: hashOf(recordsOf(items)) };
      countThrough(`${name}-summary`, items.length);
      countThrough(name, 1);
      if (refuses) {
        run.refusals++;
        run.met.push('refusal');
      }

      const release = { name: `${name}-release`, to };
      for (const item of items) {
        line = item.line;
        stages[release.name].in++;
        if (refuses) reject(release.name, REFUSED, item.record);
        else leave(release, item.record);
      }
    },
  };
  const held = listsFor(Object.keys(gathers));

  for (const [index, row] of rows.entries()) {
    line = index + 1;
    stages.read.in++;
    run.met.push('read');
    leave({ name: 'read', to: [0] }, row);
  }
  // A node takes only from earlier ones, so each gather has all its records by its turn.
  for (const node of nodes) gathers[node.kind]?.(node, held[node.name]);
  return run;
}

const recordsOf = (items) => items.map(({ record }) => record);

function totalsOf({ name, keys }, records) {
  if (keys === 0) return [{ id: name, n: hashOf(records) }];

  const present = [...Array(keys).keys()].filter((key) => records.some(({ n }) => n % keys === key));
  return present.map((key) => ({ id: `${name}:${key}`, n: hashOf(records.filter(({ n }) => n % keys === key)) }));
}
