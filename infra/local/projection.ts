import { LIMITS } from '../../shared/formats/limits.ts';
import type { Node } from '../../shared/runs/ledger/parcels.ts';
import { ENVIRONMENT } from '../../shared/runs/environment.ts';
import { isSlice } from '../../shared/runs/parcel.ts';
import { FINISH_STAGE } from '../../shared/pipeline/topology.ts';
import { LARGEST_INLINE } from '../../shared/runs/work-bucket.ts';
import type { Usage } from './usage.ts';

/** A finished run, and what the stack used for it. */
export interface Sample {
  rows: number;
  /** The commits that came of the file, slice by slice. What follows a reduce is no part of them. */
  slices: Node[][];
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
const LARGEST_IN_LEDGER = 2000;
const WINDOW_BYTES = 4 * 2 ** 20;
const PART_BYTES = 5 * 2 ** 20;
/** An assumption: a sample's output is too small to time. */
const JOINED_BYTES_PER_MS = 50_000;

/**
 * What one file of `rows` rows like the sample's would use. A run's cost is not in proportion to its rows, because a
 * full parcel makes hardly more requests than one of ten records. So each of the sample's parcels is replaced by as
 * many as the file would have, as full as they would be.
 */
export function projectUsage(sample: Sample, rows: number): Usage {
  const usage = structuredClone(sample.usage);
  const roots = sample.slices.flat().filter(({ path }) => path.length === 1);
  const bytes = roots.reduce((sum, { commit }) => sum + (commit.effort?.bytesIn ?? 0), 0);
  const growth = rows / sample.rows;
  const rootCount = Math.ceil(Math.max(rows / sample.parcelSize, (growth * bytes) / LARGEST_SEGMENT));
  const sliceCount = Math.ceil(rootCount / sample.sliceSize);

  for (const nodes of sample.slices) {
    const held = nodes.filter(({ commit }) => sample.approvalStages.includes(commit.stage) && commit.counts.in === 1);
    const heldPaths = new Set(held.map(({ path }) => path.join()));
    // From its approval on, a record is a parcel of its own.
    const isAlone = ({ path }: Node) => path.some((_, at) => heldPaths.has(path.slice(0, at + 1).join()));

    for (const node of nodes) {
      const ofKind = isSlice(node) ? sliceCount / sample.slices.length : rootCount / roots.length;
      const copies = isAlone(node) ? growth : ofKind;
      addParcels(usage, node, { copies: -1, fill: 1 });
      addParcels(usage, node, { copies, fill: isSlice(node) ? 1 : growth / copies });
      if (heldPaths.has(node.path.join())) addParcels(usage, node, { copies: CALLS_TO_ASK * (copies - 1), fill: 0 });
    }
  }

  // The survey reads the start of the file, and the cutting all of it.
  const scans = (size: number) => (Math.min(size, LIMITS.surveyBytes) + size) / WINDOW_BYTES;
  addCalls(usage, 'GetObject', scans(growth * bytes) - scans(bytes));
  usage.stateTransitions *= growth;
  for (const [name, lambda] of Object.entries(usage.functions)) {
    lambda.logBytes *= lambda.invocations / sample.usage.functions[name]!.invocations || 1;
  }
  return usage;
}

/** @param fill how many times the records of `node` each copy holds */
function addParcels(usage: Usage, node: Node, { copies, fill }: { copies: number; fill: number }): void {
  const { stage, effort = { ms: 0, bytesIn: 0, bytesOut: 0 }, pieces } = node.commit;
  const addS3 = (operation: string, each: number) => addCalls(usage, operation, copies * each);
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

  const toJoin = Object.entries(pieces).filter(([name]) => !/^(reduce|folded):/.test(name));
  const joined = fill * toJoin.reduce((sum, [, { span }]) => sum + span[1] - span[0], 0);
  addS3('UploadPart', joined / PART_BYTES);
  addLambda(FINISH_STAGE, 0, joined / JOINED_BYTES_PER_MS);
}

function addCalls({ operations }: Usage, operation: string, calls: number): void {
  const s3 = (operations.s3 ??= {});
  s3[operation] = (s3[operation] ?? 0) + calls;
}
