import { PIECES, type Result } from '../../shared/runs/commit.ts';
import type { Entry } from '../../shared/runs/entry.ts';
import type { Parcel } from '../../shared/runs/parcel.ts';
import { ResultBuilder } from '../../shared/runs/result.ts';
import { travelProblem } from '../../shared/runs/travel.ts';
import { answerOf } from '../../shared/steps/recombine.ts';
import type { Trip } from '../../shared/steps/trip.ts';
import { addLeftovers } from './leftovers.ts';

/** The result of a branch's parcel. Whatever the branch made of a record is passed back, to be counted once there. */
export function answer(parcel: Parcel, trips: Trip[], originals: () => Entry[]): Result {
  const answers = trips
    .filter((trip) => !trip.setback)
    .map((trip) => {
      const given = answerOf(trip);
      const reason = given.kind === 'passed' ? travelProblem(given.value) : undefined;
      return {
        ...trip.entry,
        tries: undefined,
        amounts: undefined,
        value: reason === undefined ? given : { kind: 'failed', reason },
      };
    });

  const result = new ResultBuilder(parcel);
  Object.assign(result.commit.counts, { in: answers.length, out: answers.length });
  for (const trip of trips) trip.tellDoubts(result.doubts);
  result.addEntries(PIECES.answers, answers);
  if (answers.length < trips.length) addLeftovers(result, parcel, trips, originals());
  return result.build();
}
