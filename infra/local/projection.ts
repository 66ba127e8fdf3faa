import { LIMITS } from '../../shared/formats/limits.ts';
import { PIECES } from '../../shared/ledger/commit.ts';
import type { Node } from '../../shared/ledger/items/parcels.ts';
import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { isSlice } from '../../shared/ledger/parcel.ts';
import { FINISH_STAGE } from '../../shared/graph/description.ts';
import { LARGEST_IN_LEDGER, LARGEST_INLINE } from '../../shared/ledger/work-bucket.ts';
import type { Requests, Usage } from './usage.ts';

/** A finished run, and what the stack used for it. */
export interface Sample {
  rows: number;
  /** The commits of the file and of each gather behind it, slice by slice, without a reduce and what follows it. */
  feeds: Node[][][];
  approvalStages: string[];
  parcelSize: number;
  sliceSize: number;
  usage: Usage;
}

/** What a parcel asks for whatever it holds: a send, a receive and a delete; a lease, a commit and marks. */
const EACH_PARCEL = { sqsUnits: 2.6, writeUnits: 4.2, readUnits: 1.6 };
/** Before a held record is passed on, one invocation asks about it and another takes its task token. */
const CALLS_TO_ASK = 2;
const LARGEST_SEGMENT = 2 ** 20;
const WINDOW_BYTES = 4 * 2 ** 20;
const PART_BYTES = 5 * 2 ** 20;
/** An assumption: a sample's output is too small to time. */
const JOINED_BYTES_PER_MS = 50_000;
const NOT_JOINED = [PIECES.gather(''), PIECES.folded('')];

/**
 * What one file of `rows` rows like the sample's would use. A run's cost is not in proportion to its rows, because a
 * full parcel makes hardly more requests than one of ten records. So each of the sample's parcels is replaced by as
 * many as the file would have, as full as they would be.
 */
export function projectUsage(sample: Sample, rows: number): Usage {
  const usage = structuredClone(sample.usage);
  const source = sample.feeds[0]!;
  const roots = source.flat().filter(({ path }) => path.length === 1);
  const bytes = roots.reduce((sum, { commit }) => sum + (commit.effort?.bytesIn ?? 0), 0);
  const growth = rows / sample.rows;
  const rootCount = Math.ceil(Math.max(rows / sample.parcelSize, (growth * bytes) / LARGEST_SEGMENT));
  const sliceCount = Math.ceil(rootCount / sample.sliceSize);
  let approvals = 0;

  for (const nodes of sample.feeds.flat()) {
    const held = nodes.filter(({ commit }) => sample.approvalStages.includes(commit.stage) && commit.counts.in === 1);
    const heldPaths = new Set(held.map(({ path }) => path.join()));
    approvals += held.length;
    // From its approval on, a record is a parcel of its own.
    const isAlone = ({ path }: Node) => path.some((_, at) => heldPaths.has(path.slice(0, at + 1).join()));

    for (const node of nodes) {
      const ofKind = isSlice(node) ? sliceCount / source.length : rootCount / roots.length;
      const copies = isAlone(node) ? growth : ofKind;
      addParcels(usage, node, { copies: -1, fill: 1 });
      addParcels(usage, node, { copies, fill: isSlice(node) ? 1 : growth / copies });
      if (heldPaths.has(node.path.join())) addParcels(usage, node, { copies: CALLS_TO_ASK * (copies - 1), fill: 0 });
    }
  }

  // The survey reads the start of the file, and the cutting all of it.
  const scans = (size: number) => (Math.min(size, LIMITS.surveyBytes) + size) / WINDOW_BYTES;
  addCalls(usage, 's3', 'GetObject', scans(growth * bytes) - scans(bytes));
  // The other executions are approvals of the whole run, or of totals.
  const executions = usage.operations.states?.StartExecution ?? 0;
  if (executions > 0) usage.stateTransitions *= 1 + (growth - 1) * Math.min(1, approvals / executions);

  const growing = new Set([FINISH_STAGE, ...sample.feeds.flat(2).map(({ commit }) => commit.stage)]);
  for (const [name, lambda] of Object.entries(usage.functions)) {
    if (growing.has(lambda.environment[ENVIRONMENT.stage] ?? '')) addRequests(usage, lambda.forRecords, growth - 1);
    lambda.logBytes *= lambda.invocations / sample.usage.functions[name]!.invocations || 1;
  }
  return usage;
}

/** @param fill how many times the records of `node` each copy holds */
function addParcels(usage: Usage, node: Node, { copies, fill }: { copies: number; fill: number }): void {
  const { stage, effort = { ms: 0, bytesIn: 0, bytesOut: 0 }, pieces } = node.commit;
  const addS3 = (operation: string, each: number) => addCalls(usage, 's3', operation, copies * each);
  const addLambda = (name: string, invocations: number, ms: number) => {
    const lambda = Object.values(usage.functions).find(({ environment }) => environment[ENVIRONMENT.stage] === name)!;
    lambda.invocations += copies * invocations;
    lambda.wallMs += copies * ms;
  };

  usage.sqsUnits += copies * EACH_PARCEL.sqsUnits;
  usage.dynamodbWriteUnits += copies * EACH_PARCEL.writeUnits;
  usage.dynamodbReadUnits += copies * EACH_PARCEL.readUnits;
  addLambda(stage, 1, fill * effort.ms);
  if (isSlice(node)) return;

  if (fill * effort.bytesIn > LARGEST_INLINE) addS3('GetObject', 1);
  if (fill * effort.bytesOut > LARGEST_IN_LEDGER) {
    addS3('PutObject', 1);
    addS3('GetObject', Object.keys(pieces).length);
  }

  const toJoin = Object.entries(pieces).filter(([name]) => !NOT_JOINED.some((prefix) => name.startsWith(prefix)));
  const joined = fill * toJoin.reduce((sum, [, { span }]) => sum + span[1] - span[0], 0);
  addS3('UploadPart', joined / PART_BYTES);
  addLambda(FINISH_STAGE, 0, joined / JOINED_BYTES_PER_MS);
}

function addRequests(usage: Usage, { operations, ...units }: Requests, times: number): void {
  for (const [service, counts] of Object.entries(operations)) {
    for (const [operation, calls] of Object.entries(counts)) addCalls(usage, service, operation, times * calls);
  }
  for (const name of Object.keys(units) as (keyof typeof units)[]) usage[name] += times * units[name];
}

function addCalls({ operations }: Usage, service: string, operation: string, calls: number): void {
  const counts = (operations[service] ??= {});
  counts[operation] = (counts[operation] ?? 0) + calls;
}
