import { decodeEntries } from '../../../shared/records/encoding.ts';
import { Verdict } from '../../../shared/steps/step.ts';
import { parcelTaker } from '../admission/admission.ts';
import { isDropped } from '../admission/bounds.ts';
import { plainWork, producerOf, type Work } from '../parcels/deliver.ts';
import type { Runtime } from '../runtime.ts';
import type { Take } from '../take-message.ts';

export function stepsTaker(runtime: Runtime): Take {
  const plain = plainWork(runtime);
  const drop = new Verdict({ kind: 'filtered', reason: `dropped because "${runtime.stageName}" was full` });
  const work: Work<[bytes: Buffer, dropped: boolean]> = {
    load: (parcel) => Promise.all([plain.load(parcel), isDropped(parcel, runtime)]),
    decode: ([bytes]) => decodeEntries(bytes),
    steps: ([bytes, dropped]) => (dropped ? [{ name: 'drop', run: () => drop }] : plain.steps(bytes)),
  };
  return parcelTaker(producerOf(work, runtime), runtime);
}
