import { portsOf, stagesAfter } from '../graph/edges.ts';
import { effectsDespiteGaps } from '../stages/effects.ts';
import type { Stage } from '../stages/primitives.ts';
import type { Pipeline } from './pipeline.ts';

// Warnings of a gather that gets fewer records, or more, than its definition suggests.

function stagesBefore(stage: Stage, pipeline: Pipeline): Stage[] {
  return pipeline.stages.filter((each) => stagesAfter(each, pipeline).includes(stage));
}

/** A gather that only holds records back, or batches them by the clock, means the same however runs are cut. */
function dependsOnAllRecords(stage: Stage): boolean {
  if (stage.primitive !== 'gather' || stage.gather.eager) return false;
  const { role, orderKey } = stage.gather;
  return role === 'folds' || role === 'regroups' || orderKey !== undefined;
}

export function seesOneRun(stage: Stage, pipeline: Pipeline): string[] {
  if (!dependsOnAllRecords(stage) || pipeline.settings.accept.includes('one-run')) return [];
  const sources = stagesBefore(stage, pipeline).filter(({ primitive }) => primitive === 'source');
  const inbox = sources.find(({ needs }) => needs.inbox);
  const names = sources.map(({ name }) => `"${name}"`).join(' and ');
  const causes = [
    inbox && `each batch of messages to "${inbox.name}" is a run of its own, so it starts afresh for each`,
    sources.length > 1 && `a run has one source, so the records of ${names} never meet in it`,
  ].filter(Boolean);
  if (causes.length === 0) return [];
  return [
    `a gather sees one run, and ${causes.join(', and ')}. Bring the runs together where their results go, and give ` +
      "the pipeline accept: ['one-run'].",
  ];
}

export function incompleteTotal(stage: Stage, pipeline: Pipeline): string[] {
  const { accept, tolerance } = pipeline.settings;
  const isStrict = tolerance?.count === 0 || tolerance?.share === 0;
  if (stage.primitive !== 'gather' || !stage.gather.makesWholes) return [];
  const effects = effectsDespiteGaps(stage, pipeline);
  if (isStrict || accept.includes('incomplete-totals') || effects.length === 0) return [];

  // A source rejects its bad rows, and no redrive brings those back.
  const failing = stagesBefore(stage, pipeline).findLast(({ primitive }) => primitive !== 'source');
  if (!failing) return [];
  return [
    `when a record fails in "${failing.name}", an effect gets an incomplete total or group, and after a redrive the whole one ` +
      keysAndAdvice(effects),
  ];
}

/** For the report of a run in which a gather has made its records without one that failed before it or in it. */
export function madeWithoutFailed(stage: Stage, pipeline: Pipeline): string[] {
  if (stage.primitive !== 'gather' || pipeline.settings.accept.includes('incomplete-totals')) return [];
  const effects = effectsDespiteGaps(stage, pipeline);
  if (!(stage.gather.makesWholes ?? stage.gather.mayMakeWholes) || effects.length === 0) return [];
  return [
    `Stage "${stage.name}" went on to an effect without records that failed. A redrive delivers each result that they change ` +
      keysAndAdvice(effects),
  ];
}

function keysAndAdvice(effects: Stage[]): string {
  const advice = "Give the pipeline tolerance: { count: 0 }, or accept: ['incomplete-totals'] if";
  const keyed = effects.find(({ steps }) => steps.some((step) => step.keyed));
  return keyed
    ? `under the idempotencyKey of "${keyed.name}". If that stays the same, the receiver takes it for a repeat. ` +
        `${advice} that key changes with the result, and the later one replaces the earlier.`
    : `under another idempotency key. ${advice} the later one replaces the earlier.`;
}

/** A merge hangs one consumer on the port of each of its streams. */
export function mergedWithItself(stage: Stage, { settings }: Pipeline): string[] {
  const isTwice = portsOf(stage.port).some(({ consumers }) => new Set(consumers).size < consumers.length);
  if (!isTwice || settings.accept.includes('doubled-records')) return [];
  return [
    'its stream is merged with itself, so what follows gets each record twice. Merge it once, or give the pipeline ' +
      "accept: ['doubled-records'].",
  ];
}
