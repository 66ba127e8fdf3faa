import { earlyEffects } from '../stages/effects.ts';
import type { Stage } from '../stages/primitives.ts';
import { bareMoney, otherDecimals, unstatedUnits } from './money-flow.ts';
import { incompleteTotal, mergedWithItself, seesOneRun } from './partial-input.ts';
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
  const rules = [slowSteps, outlastedRun, tableUnderPrefix, bareMoney, otherDecimals, unstatedUnits];
  const ofInput = [seesOneRun, incompleteTotal, mergedWithItself, aheadOfTolerance];
  return [...(stage.warnings?.(pipeline) ?? []), ...[...rules, ...ofInput].flatMap((find) => find(stage, pipeline))];
}

function slowSteps(stage: Stage): string[] {
  return stage.steps
    .filter(({ timeoutMs = 0 }) => timeoutMs >= stage.settings.timeoutSeconds * 1000)
    .map(({ name }) => `the function times out before step "${name}" does. Raise the stage's timeout.`);
}

function outlastedRun(stage: Stage, { settings }: Pipeline): string[] {
  const outlasts = stage.primitive === 'wait' && stage.waitSeconds * 1000 >= settings.runTimeoutMs;
  return outlasts ? ['the run times out before its approvals expire. Raise runTimeout.'] : [];
}

function tableUnderPrefix(stage: Stage, { stages }: Pipeline): string[] {
  return (stage.needs.files ?? [])
    .filter(
      ({ bucket, key }) => !bucket && stages.some((each) => each.primitive === 'source' && key.startsWith(each.prefix)),
    )
    .map(({ key }) => `each upload of its table ${JSON.stringify(key)} also begins a run. Move it out of the prefix.`);
}

/** A tolerance reads like a promise that a bad file is not acted on. For these stages it is none. */
function aheadOfTolerance(stage: Stage, pipeline: Pipeline): string[] {
  if (!pipeline.settings.tolerance || !earlyEffects(pipeline).includes(stage)) return [];
  return [
    'it acts on records as they come, even in a run that then fails its tolerance. To have it wait, make it an ' +
      'ordered sink, or put approveRun() or another gather right before it.',
  ];
}

function pastAccountLimit({ stages }: Pipeline): string[] {
  const sum = stages.reduce((all, { settings }) => all + (settings.concurrency ?? 0), 0);
  if (sum <= USUAL_ACCOUNT_CONCURRENCY) return [];
  return [
    `The stages' concurrency adds up to ${sum}, and an account starts with ${USUAL_ACCOUNT_CONCURRENCY} at most.`,
  ];
}
