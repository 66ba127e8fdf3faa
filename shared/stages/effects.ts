import { nextStages, stagesAfter } from '../graph/edges.ts';
import type { Graph, Stage } from './primitives.ts';

/** Whether it delivers its records, taps them or asks someone about them. What a `map` does cannot be known. */
function hasEffect(stage: Stage): boolean {
  const isBranch = 'branchOf' in stage && stage.branchOf !== undefined;
  const delivers = !isBranch && stage.port.consumers.some(({ kind }) => kind === 'end');
  return delivers || stage.primitive === 'wait' || stage.steps.some(({ step }) => step.hasEffect);
}

/** Whether this stage, or any that its records can get to, has an effect. */
export function leadsToEffect(stage: Stage, graph: Graph): boolean {
  return [stage, ...stagesAfter(stage, graph)].some(hasEffect);
}

/** Nothing that such a stage does lasts for as long as a record before it has failed. */
const waitsForRedrive = (stage: Stage) =>
  stage.primitive === 'gather' && (stage.gather.waitsForGaps === true || stage.transaction !== undefined);

/** The stages with effects that get what this one makes, even when a record that it lacks has failed. */
export function effectsDespiteGaps(stage: Stage, graph: Graph): Stage[] {
  return [stage, ...stagesAfter(stage, graph)].filter((each) => hasEffect(each) && !waitsForRedrive(each));
}

const waitsForAll = (stage: Stage) => stage.primitive === 'gather' && !stage.gather.eager;

/** The stages that have effects while a stage before them can still reject other records. */
export function earlyEffects({ stages }: Graph): Stage[] {
  const early = new Set(stages.filter((stage) => !waitsForAll(stage)).flatMap(nextStages));
  return stages.filter((stage) => early.has(stage.name) && !waitsForAll(stage) && hasEffect(stage));
}
