import pMap from 'p-map';
import type { ParallelStage } from '../../shared/pipeline/graph.ts';
import { PIECES } from '../../shared/runs/commit.ts';
import { decodeEntries } from '../../shared/runs/encoding.ts';
import type { Position } from '../../shared/runs/entry.ts';
import { recombine, type BranchAnswer } from '../../shared/steps/recombine.ts';
import type { Work } from '../parcels/work.ts';
import type { Runtime } from '../runtime/runtime.ts';

interface Load {
  bytes: Buffer;
  pieces: { stage: string; bytes: Buffer }[];
}

const READS_AT_ONCE = 8;

const placeOf = (stage: string, { row, path }: Position) => `${stage} ${row} ${path}`;

/** Adds to each record what the branches made of it. */
export function recombining({ branches }: ParallelStage, { parcels, work }: Runtime): Work<Load> {
  return {
    async load({ run, address, cargo }) {
      const nodes = await parcels.below(run.id, { ...address, path: address.path.slice(0, -1) });
      const places = nodes.flatMap(({ commit: { stage, pieces }, blob }) =>
        [PIECES.answers, PIECES.unanswered].flatMap((name) => (pieces[name] ? { stage, blob, ...pieces[name] } : [])),
      );
      const fetching = pMap(places, async ({ stage, blob, span }) => ({ stage, bytes: await work.read(blob, span) }), {
        concurrency: READS_AT_ONCE,
      });
      const [bytes, pieces] = await Promise.all([work.unload(cargo), fetching]);
      return { bytes, pieces };
    },

    entries: ({ bytes }) => decodeEntries(bytes),

    steps({ pieces }) {
      const answers = new Map<string, BranchAnswer>();
      for (const { stage, bytes } of pieces) {
        for (const entry of decodeEntries(bytes)) answers.set(placeOf(stage, entry), entry.value as BranchAnswer);
      }
      const answersAt = (position: Position) =>
        Object.entries(branches).map(([name, stage]): [string, BranchAnswer] => [
          name,
          answers.get(placeOf(stage, position))!,
        ]);
      return [{ name: 'recombine', run: (record, { position }) => recombine(record, answersAt(position)) }];
    },

    inFlight: 1,
  };
}
