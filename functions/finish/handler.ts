import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { messageHandler } from '../runtime/message-handler.ts';
import { createRuntime } from '../runtime/runtime.ts';
import { Finisher } from './finisher.ts';
import { redrive } from './redrive.ts';
import { watch } from './watch.ts';

/** Ends, stops, watches and redrives runs. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const finisher = new Finisher(runtime);

  return messageHandler(runtime, {
    finish: ({ run }) => finisher.finish(run),
    stop: ({ run, stop }) => finisher.stop(run, stop),
    watch: ({ run, tick }, { token }) => watch(run, { tick, token }, finisher, runtime),
    redrive: ({ run, request }) => redrive(run, request, runtime),
  });
}
