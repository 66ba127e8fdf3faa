import { endsOf, stagesAfter, type Stage } from './graph.ts';
import { bareMoney, unstatedUnits } from './money-flow.ts';
import type { Pipeline } from './pipeline.ts';

export interface Findings {
  /** Each of these stops a deploy. */
  errors: string[];
  /** Each of these works, but perhaps not as meant. */
  warnings: string[];
}

/** What Lambda allows a whole account in one region, until it is asked for more. */
const USUAL_ACCOUNT_CONCURRENCY = 1000;

/**
 * Lists what is wrong or doubtful in a definition. `pipeline()` throws on errors, so pass a function to see those.
 *
 * @example
 * const { errors, warnings } = validate(() => pipeline('orders', (p) => p.read()));
 */
export function validate(given: Pipeline | (() => Pipeline)): Findings {
  try {
    const pipeline = typeof given === 'function' ? given() : given;
    const ofStages = pipeline.stages.flatMap((stage) =>
      doubts(stage, pipeline).map((doubt) => `Stage "${stage.name}": ${doubt}`),
    );
    return { errors: [], warnings: [...ofStages, ...pastAccountLimit(pipeline)] };
  } catch (error) {
    if (!(error instanceof Error && error.name === 'DefinitionError')) throw error;
    return { errors: error.message.split('\n'), warnings: [] };
  }
}

function doubts(stage: Stage, pipeline: Pipeline): string[] {
  const rules = [
    slowSteps,
    outlastedRun,
    unfoldedReduce,
    droppedFromOutputs,
    tableUnderPrefix,
    bareMoney,
    unstatedUnits,
  ];
  return rules.flatMap((find) => find(stage, pipeline));
}

function slowSteps(stage: Stage): string[] {
  return (stage.kind === 'stage' ? stage.steps : [])
    .filter(({ timeoutMs = 0 }) => timeoutMs >= stage.settings.timeoutSeconds * 1000)
    .map(({ name }) => `the function times out before step "${name}" does. Raise the stage's timeout.`);
}

function outlastedRun(stage: Stage, { settings }: Pipeline): string[] {
  const outlasts = stage.kind === 'approval' && stage.waitSeconds * 1000 >= settings.runTimeoutMs;
  return outlasts ? ['the run times out before its approvals expire. Raise runTimeout.'] : [];
}

function unfoldedReduce(stage: Stage): string[] {
  const travels = stage.kind === 'reduce' && !stage.reducer.combine;
  return travels ? ['every record travels to this reduce. With combine(), only subtotals would.'] : [];
}

function droppedFromOutputs(stage: Stage, pipeline: Pipeline): string[] {
  if (stage.kind !== 'stage' || !stage.bound || stage.bound.whenFull === 'block') return [];
  const ends = [stage, ...stagesAfter(stage, pipeline)].flatMap(({ port }) => endsOf(port.consumers));
  const outputs = new Set(ends.flatMap((end) => (end.kind === 'write' ? [end.name] : [])));
  return [...outputs].map(
    (name) => `it drops parcels when it is full, so output "${name}" can differ from run to run.`,
  );
}

function tableUnderPrefix(stage: Stage, { stages }: Pipeline): string[] {
  const files = stage.kind === 'stage' ? stage.steps.flatMap(({ step }) => step.reads ?? []) : [];
  return files
    .filter(({ bucket, key }) => !bucket && stages.some((each) => each.kind === 'read' && key.startsWith(each.prefix)))
    .map(({ key }) => `each upload of its table ${JSON.stringify(key)} also begins a run. Move it out of the prefix.`);
}

function pastAccountLimit({ stages }: Pipeline): string[] {
  const sum = stages.reduce((all, { settings }) => all + (settings.concurrency ?? 0), 0);
  if (sum <= USUAL_ACCOUNT_CONCURRENCY) return [];
  return [
    `The stages' concurrency adds up to ${sum}, and an account starts with ${USUAL_ACCOUNT_CONCURRENCY} at most.`,
  ];
}
