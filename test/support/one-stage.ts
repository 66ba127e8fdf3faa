import { pipeline } from 'millrace';
import { runPipeline, runStage } from 'millrace/testing';

/** Takes records through one stage with these steps, in the engine in memory. */
export function throughSteps(records, chain, options = {}) {
  return runStage(
    pipeline('one', (p) => p.read().stage('only', options, chain).write('out', 'jsonl')),
    'only',
    records,
  );
}

/** Takes records through whatever `build` makes of a source. */
export function throughStream(records, build, options = {}) {
  return runPipeline(
    pipeline('one', options, (p) => build(p.read())),
    records,
  );
}

export function raise(error) {
  throw error;
}
