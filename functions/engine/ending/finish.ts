import type { Runtime } from '../runtime.ts';
import { takerOf, type Take } from '../take-message.ts';
import type { Finisher } from './finisher.ts';
import { redrive } from './redrive.ts';
import { watch } from './watch.ts';

export function finishTaker(finisher: Finisher, runtime: Runtime): Take {
  return takerOf(runtime, {
    finish: ({ run }) => finisher.finish(run),
    stop: ({ run, stop }) => finisher.stop(run, stop),
    watch: ({ run, tick }, { token }) => watch(run, { tick, token }, finisher, runtime),
    redrive: ({ run, request }) => redrive(run, request, runtime),
  });
}
