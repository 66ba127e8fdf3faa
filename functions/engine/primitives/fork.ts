import pMap from 'p-map';
import { PIECES, type Child, type Result } from '../../../shared/ledger/commit.ts';
import type { Parcel } from '../../../shared/ledger/parcel.ts';
import { decodeEntries } from '../../../shared/records/encoding.ts';
import type { Position } from '../../../shared/records/entry.ts';
import type { BranchResult, ForkStage } from '../../../shared/stages/primitives.ts';
import { parcelTaker } from '../admission/admission.ts';
import { producerOf, type Work } from '../parcels/deliver.ts';
import { resultFor, type Runtime } from '../runtime.ts';
import type { Take } from '../take-message.ts';

const READS_AT_ONCE = 8;

/** Sends each parcel to every branch, and to itself for when they are done. All of these share one payload. */
export function forkTaker(runtime: Runtime): Take {
  const stage = runtime.pipeline.stageOf('fork', runtime.stageName);
  const join = producerOf(joining(stage, runtime), runtime);

  async function fork(parcel: Parcel): Promise<Result> {
    const { records, lines, root, gathers, sole } = parcel;
    const result = resultFor(parcel, runtime);
    const shared = { records, lines, root, span: result.store(await runtime.work.payloadOf(parcel.payload)) };
    const branches = Object.values(stage.branches).map((name): Child => ({
      ...shared,
      stage: name,
      gathers: [],
      sole: [],
      branch: true,
    }));
    result.commit.children = [
      ...branches,
      { ...shared, stage: stage.name, gathers, sole, after: [...branches.keys()] },
    ];
    return result.build();
  }
  return parcelTaker((parcel, ...rest) => (parcel.after ? join(parcel, ...rest) : fork(parcel)), runtime);
}

const placeOf = (stage: string, { row, path }: Position) => `${stage} ${row} ${path}`;

/** Gives each record what the branches made of it. */
function joining(fork: ForkStage, { parcels, work }: Runtime): Work<[Buffer, { stage: string; bytes: Buffer }[]]> {
  return {
    async load({ run, address, payload }) {
      const nodes = await parcels.below(run.id, { ...address, path: address.path.slice(0, -1) });
      const places = nodes.flatMap(({ commit: { stage, pieces }, body }) =>
        [PIECES.branchResults, PIECES.branchFailures].flatMap((name) =>
          pieces[name] ? { stage, body, ...pieces[name] } : [],
        ),
      );
      const fetch = async ({ stage, body, span }: (typeof places)[number]) => ({
        stage,
        bytes: await work.read(body, span),
      });
      return Promise.all([work.payloadOf(payload), pMap(places, fetch, { concurrency: READS_AT_ONCE })]);
    },
    decode: ([bytes]) => decodeEntries(bytes),
    steps([, pieces]) {
      const results = new Map<string, BranchResult>();
      for (const { stage, bytes } of pieces) {
        for (const entry of decodeEntries(bytes)) results.set(placeOf(stage, entry), entry.value as BranchResult);
      }
      const resultsAt = (position: Position) =>
        Object.entries(fork.branches).map(([name, stage]): [string, BranchResult] => [
          name,
          results.get(placeOf(stage, position))!,
        ]);
      return [{ name: 'join', run: (record, { position }) => fork.join(record, resultsAt(position)) }];
    },
  };
}
