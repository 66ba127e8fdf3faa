import { Builder } from '../../shared/pipeline/builder.ts';
import type { Graph } from '../../shared/pipeline/graph.ts';
import { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { provided } from '../../shared/pipeline/provision.ts';
import { Stream, type RecordOf } from '../../shared/pipeline/stream.ts';
import { settleParameters, type SubPipeline } from '../../shared/pipeline/sub-pipeline.ts';
import type { RehearsalOptions, RehearsalResult } from './rehearsal-types.ts';
import { Rehearsal } from './rehearsal.ts';

type Passed<Out> =
  Out extends Stream<infer T> ? T[] : Out extends object ? { [Name in keyof Out]: RecordOf<Out[Name]>[] } : undefined;

const RETURNED = 'returned';

/**
 * Runs one stage's real steps on an array, in this process.
 *
 * @example
 * const { passed, filtered } = await runStage(retail, 'price', lines, { provide: [Rates.is({ EUR: 0.9 })] });
 */
export async function runStage(
  pipeline: Pipeline,
  stage: string,
  records: readonly unknown[],
  options: RehearsalOptions = {},
): Promise<Pick<RehearsalResult, 'filtered' | 'rejected' | 'failed'> & { passed: unknown[] }> {
  const rehearsal = new Rehearsal(pipeline, options);
  const passed = await rehearsal.ofStage(pipeline.stage(stage), records);
  const { filtered, rejected, failed } = rehearsal.result;
  return { passed, filtered, rejected, failed };
}

/**
 * Runs all of a pipeline's real steps on an array, in this process. The records are checked by the source's schema.
 *
 * @example
 * const { outputs, rejected } = await runPipeline(retail, rows, { decide: 'reject' });
 */
export async function runPipeline(
  pipeline: Pipeline,
  records: readonly unknown[],
  options: RehearsalOptions & { /** @default the first source */ to?: string } = {},
): Promise<RehearsalResult> {
  const rehearsal = new Rehearsal(pipeline, options);
  await rehearsal.from(pipeline.stageOfKind('read', options.to ?? pipeline.stages[0]!.name), records);
  return rehearsal.result;
}

/**
 * Runs a sub-pipeline's real steps on an array, in this process. `passed` has the shape of what it returns.
 *
 * @example
 * const { passed } = await runSubPipeline(charged, orders, { values: { currency: 'EUR' } });
 */
export async function runSubPipeline<In, Out, Values>(
  part: SubPipeline<Stream<In>, Out, Values>,
  records: readonly NoInfer<In>[],
  options: RehearsalOptions & { /** @default the sub-pipeline's own */ values?: Partial<Values> } = {},
): Promise<RehearsalResult & { passed: Passed<Out> }> {
  const graph: Graph = { stages: [], outputs: [] };
  const around = provided('The test', options.provide ?? []);
  const settled = settleParameters('The sub-pipeline', part.declared, options.values ?? {}, around);
  const builder = new Builder({ graph, defaults: {}, prefix: '', provided: settled.provided });

  const returned = part.build(builder.read({ name: 'given' }) as Stream<In>, settled.values);
  const streams = Object.entries<Stream<unknown>>(returned instanceof Stream ? { only: returned } : Object(returned));
  for (const [index, [, stream]] of streams.entries()) stream.sink(`${RETURNED}-${index}`, () => undefined);

  const { sunk, ...result } = await runPipeline(new Pipeline('test', {}, graph), records, options);
  const lists = Object.fromEntries(streams.map(([name], index) => [name, sunk[`${RETURNED}-${index}`]]));
  const own = Object.entries(sunk).slice(0, streams.length === 0 ? undefined : -streams.length);
  const passed = returned instanceof Stream ? lists.only : returned && lists;
  return { ...result, sunk: Object.fromEntries(own), passed: passed as Passed<Out> };
}
