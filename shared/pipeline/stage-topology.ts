import { endsOf, fileOf, isGather, nextStages, stagesAfter, type Graph, type Stage } from './graph.ts';
import { moneyReadIn } from './money-flow.ts';
import type { Reach } from './reach.ts';
import { FINISH_STAGE, type StageRole, type StageTopology } from './topology.ts';

/** What the stack needs to know of one stage. */
export function stageTopology(stage: Stage, pipeline: Graph & { reach: Reach }): StageTopology {
  const { stages, outputs } = pipeline;
  const written = endsOf(stage.port.consumers).flatMap((end) => (end.kind === 'write' ? [end.name] : []));
  const own = outputs.filter(({ name }) => written.includes(name));
  const [writes, spells] = [own.map(fileOf), own.filter((output) => output.written).map(fileOf)];
  const blobsFrom = stages
    .filter((source) => source.kind === 'read' && source.wholeFiles && stagesAfter(source, pipeline).includes(stage))
    .map(({ name }) => name);

  return {
    ...roleOf(stage),
    name: stage.name,
    settings: stage.settings,
    next: nextStages(stage),
    sendsTo: sendsTo(stage, pipeline),
    ...(writes.length > 0 && { writes }),
    ...(spells.length > 0 && { spells }),
    ...(moneyReadIn(stage).length > 0 && { readsMoney: true }),
    ...(blobsFrom.length > 0 && { blobsFrom }),
  };
}

function sendsTo(stage: Stage, { stages, reach }: Graph & { reach: Reach }): string[] {
  // Whichever stage finishes a parcel may be the one that lets a feed go on, or its branches be recombined.
  const feeds = stages.filter((each) => each.kind === 'read' || isGather(each)).map(({ name }) => name);
  const recombiner = (stage.kind === 'stage' && stage.branchOf) || [];
  // A redrive starts at the feed, which sends each failed record straight to the stage it failed in.
  const redriven = feeds.includes(stage.name) ? reach.stagesAfter(stage.name) : [];
  return [...new Set([stage.name, ...nextStages(stage), ...redriven, ...feeds, FINISH_STAGE].concat(recombiner))];
}

function roleOf(stage: Stage): StageRole {
  if (stage.kind === 'read') {
    const { prefix, wholeFiles, intake } = stage;
    return { kind: 'read', prefix, ...(wholeFiles && { wholeFiles }), ...(intake && { intake }) };
  }
  if (stage.kind === 'approval') return { kind: 'approval', waitSeconds: stage.waitSeconds };
  if (stage.kind !== 'stage') return { kind: stage.kind };

  const outlet = stage.steps.find(({ step }) => step.outlet)?.step.outlet;
  const reads = stage.steps.flatMap(({ step }) => step.reads ?? []);
  return { kind: 'stage', ...(outlet && { outlet }), ...(reads.length > 0 && { reads }) };
}
