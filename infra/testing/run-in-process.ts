import type { Fate } from '../../shared/ledger/commit.ts';
import type { ListedRecord } from '../../shared/ledger/listed-records.ts';
import { Builder } from '../../shared/pipeline/builder.ts';
import { moneyAsRead } from '../../shared/pipeline/money-flow.ts';
import { Pipeline } from '../../shared/pipeline/pipeline.ts';
import { Stream, type RecordOf } from '../../shared/pipeline/stream.ts';
import type { Graph, Stage } from '../../shared/stages/primitives.ts';
import { readStage } from '../../shared/stages/read/read.ts';
import { settleParameters, type SubPipeline } from '../../shared/stages/sub-pipeline/sub-pipeline.ts';
import { map } from '../../shared/steps/kinds/map.ts';
import { provided } from '../../shared/steps/provision.ts';
import { runInMemory, type PlacedFate } from './memory/run.ts';
import type { RehearsalOptions, RehearsalResult } from './options.ts';
import { giving, underTest, withProvisions } from './under-test.ts';

type Passed<Out> =
  Out extends Stream<infer T> ? T[] : Out extends object ? { [Name in keyof Out]: RecordOf<Out[Name]>[] } : undefined;

const RETURNED = 'returned';
const GIVEN = 'given';

/**
 * Runs one stage's real steps on an array, through the engine, in this process.
 *
 * @example
 * const { passed, filtered } = await runStage(retail, 'price', lines, { provide: [Rates.is({ EUR: 0.9 })] });
 */
export async function runStage(
  pipeline: Pipeline,
  stage: string,
  records: readonly unknown[],
  options: RehearsalOptions = {},
): Promise<Omit<RehearsalResult, 'outputs' | 'sunk'> & { passed: unknown[] }> {
  const whole = withProvisions(pipeline, options);
  const own = {
    ...whole.stage(stage),
    port: { label: '', consumers: [{ kind: 'end' as const }] },
    branchOf: undefined,
  };
  const branches = 'branches' in own ? Object.values(own.branches).map((name) => whole.stage(name)) : [];

  let stages: Stage[];
  if (own.primitive === 'source') stages = [giving(own, records)];
  else {
    const source = giving(readStage(undefined, { name: stage === GIVEN ? 'read' : GIVEN }), records);
    source.port.consumers.push({ kind: own.primitive === 'gather' ? 'gather' : 'stage', name: stage });
    const money = moneyAsRead(whole.stage(stage), whole);
    stages = [
      { ...source, money, steps: [{ name: GIVEN, step: { ...map((record) => record), money } }] },
      own,
      ...branches,
    ];
  }
  const {
    sunk,
    outputs: _none,
    ...result
  } = await resultOf(underTest(whole, stages, options), stages[0]!.name, options);
  return { ...result, passed: sunk[stage]! };
}

/**
 * Runs all of a pipeline's real steps on an array, through the engine, in this process. The records are checked by the source's schema.
 *
 * @example
 * const { outputs, rejected } = await runPipeline(retail, rows, { decide: 'reject' });
 */
export async function runPipeline(
  pipeline: Pipeline,
  records: readonly unknown[],
  options: RehearsalOptions & { /** @default the first source */ to?: string } = {},
): Promise<RehearsalResult> {
  const whole = withProvisions(pipeline, options);
  const source = whole.stageOf('source', options.to ?? whole.stages[0]!.name);
  const stages = whole.stages.map((stage) => (stage === source ? giving(source, records) : stage));
  return resultOf(underTest(whole, stages, options), source.name, options);
}

async function resultOf(pipeline: Pipeline, source: string, options: RehearsalOptions): Promise<RehearsalResult> {
  const { report, fates } = await runInMemory(pipeline, source, options);
  const valuesOf = (takes: (fate: PlacedFate) => boolean) => fates.filter(takes).map(({ value }) => value);
  const written = pipeline.outputs.map(({ name }) => [
    name,
    valuesOf(({ kind, detail }) => kind === 'write' && detail === name),
  ]);
  const ends = pipeline.stages.filter(
    (stage) => stage.port.consumers[0]?.kind === 'end' && !('branchOf' in stage && stage.branchOf),
  );
  const sunk = ends.map(({ name }) => [name, valuesOf(({ kind, stage }) => kind === 'end' && stage === name)]);
  const listed = (wanted: Fate['kind']) =>
    fates
      .filter(({ kind }) => kind === wanted)
      .map(({ line, stage, detail, value }): ListedRecord => ({
        line: line || null,
        stage,
        reason: detail,
        as: stage === source ? 'written' : 'read',
        record: value,
      }));
  return {
    status: report.status,
    report,
    outputs: Object.fromEntries(written),
    sunk: Object.fromEntries(sunk),
    filtered: listed('filtered'),
    rejected: listed('rejected'),
    failed: listed('failed'),
  };
}

/**
 * Runs a sub-pipeline's real steps on an array, through the engine, in this process. `passed` has the shape of what it returns.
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

  const returned = part.build(builder.read({ name: GIVEN }) as Stream<In>, settled.values);
  const streams = Object.entries<Stream<unknown>>(returned instanceof Stream ? { only: returned } : Object(returned));
  for (const [index, [, stream]] of streams.entries()) stream.sink(`${RETURNED}-${index}`, () => undefined);

  const { sunk, ...result } = await runPipeline(new Pipeline('test', {}, graph), records, options);
  const lists = Object.fromEntries(streams.map(([name], index) => [name, sunk[`${RETURNED}-${index}`]]));
  const own = Object.entries(sunk).slice(0, streams.length === 0 ? undefined : -streams.length);
  const passed = returned instanceof Stream ? lists.only : returned && lists;
  return { ...result, sunk: Object.fromEntries(own), passed: passed as Passed<Out> };
}
