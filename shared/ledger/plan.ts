import type { GatherRole } from '../graph/description.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import type { Stage } from '../stages/primitives.ts';
import type { Output } from '../stages/output.ts';

export interface Feed {
  name: string;
  generation: number;
  /** The gathers that its records can reach. */
  gathers: string[];
  /** Each slice waits for the one before it. */
  serial?: boolean;
  /** It starts before all its input is there. */
  eager?: boolean;
  /** What it delivers is taken back unless it commits, so a redrive delivers it all again. False once it has committed. */
  provisional?: boolean;
  does?: GatherRole | undefined;
}

/** What one revision of a run has to do. It is stored, so that a run can be ended by code of another shape. */
export interface Plan {
  /** The source, then each gather behind it. */
  feeds: Feed[];
  stages: string[];
  outputs: Output[];
  /** The most root parcels in a slice. */
  sliceSize: number;
  /** The most slices of one feed that are under way at once. */
  window: number;
}

const LARGEST_SLICE = 16;

/** Four slices share the capacity, so that the reader can refill it while the others are worked on. */
export function slicing(capacity: number): Pick<Plan, 'sliceSize' | 'window'> {
  const sliceSize = Math.max(1, Math.min(LARGEST_SLICE, Math.floor(capacity / 4)));
  return { sliceSize, window: Math.floor(capacity / sliceSize) };
}

export function firstPlan(pipeline: Pipeline, source: string): Plan {
  const { reach, stages, outputs, settings } = pipeline;
  return {
    feeds: reach
      .feedsFrom(source)
      .map((name) => ({ name, generation: 1, gathers: reach.gathersAfter(name), ...mannerOf(pipeline.stage(name)) })),
    stages: stages.map((stage) => stage.name),
    outputs: outputs.map(({ written: _written, writer: _writer, ...output }) => output),
    ...slicing(settings.capacity),
  };
}

function mannerOf(stage: Stage): Omit<Feed, 'name' | 'generation' | 'gathers'> {
  if (stage.primitive !== 'gather') return {};
  const { role, orderKey, eager } = stage.gather;
  return { does: role, serial: orderKey && true, eager, provisional: stage.transaction && true };
}
