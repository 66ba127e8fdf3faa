import { FINISH_STAGE, type Primitive, type StageTopology } from '../graph/description.ts';
import { nextStages, outputsOf, stagesAfter } from '../graph/edges.ts';
import type { Reach } from '../graph/reach.ts';
import type { Graph, Stage } from '../stages/primitives.ts';
import { fileOf } from '../stages/output.ts';
import { moneyReadIn } from './money-flow.ts';

/** What the stack needs to know of one stage. */
export function describeStage(stage: Stage, pipeline: Graph & { reach: Reach }): StageTopology {
  const { name, kind, settings, needs } = stage;
  const own = pipeline.outputs.filter((output) => outputsOf([stage]).includes(output.name));
  const [writes, spells] = [own.map(fileOf), own.filter((output) => output.written).map(fileOf)];
  const blobsFrom = pipeline.stages
    .filter((source) => source.primitive === 'source' && !source.file && stagesAfter(source, pipeline).includes(stage))
    .map((source) => source.name);

  return {
    ...primitiveOf(stage),
    name,
    kind,
    settings,
    needs,
    next: nextStages(stage),
    sendsTo: sendsTo(stage, pipeline),
    ...('transaction' in stage && { endsRuns: true }),
    ...(writes.length > 0 && { writes }),
    ...(spells.length > 0 && { spells }),
    ...(moneyReadIn(stage).length > 0 && { readsMoney: true }),
    ...(blobsFrom.length > 0 && { blobsFrom }),
  };
}

function sendsTo(stage: Stage, { stages, reach }: Graph & { reach: Reach }): string[] {
  // Whichever stage finishes a parcel may be the one that lets a feed go on, or its branches be joined.
  const feeds = stages
    .filter(({ primitive }) => primitive === 'source' || primitive === 'gather')
    .map(({ name }) => name);
  const fork = ('branchOf' in stage && stage.branchOf) || [];
  // A redrive starts at the feed, which sends each failed record straight to the stage it failed in.
  const redriven = feeds.includes(stage.name) ? reach.stagesAfter(stage.name) : [];
  return [...new Set([stage.name, ...nextStages(stage), ...redriven, ...feeds, FINISH_STAGE].concat(fork))];
}

function primitiveOf(stage: Stage): Primitive {
  const { primitive } = stage;
  if (primitive === 'source') return { primitive, prefix: stage.prefix, ...(!stage.file && { wholeFiles: true }) };
  if (primitive === 'wait') return { primitive, waitSeconds: stage.waitSeconds };
  return primitive === 'gather' ? { primitive, role: stage.gather.role } : { primitive };
}
