import { createHash } from 'node:crypto';
import { checkName, DefinitionError, requireFunction } from '../graph/definition-error.ts';
import type { Topology } from '../graph/description.ts';
import { DAY_MS } from '../graph/duration.ts';
import { endsOf } from '../graph/edges.ts';
import { Reach } from '../graph/reach.ts';
import type { Graph, Stage } from '../stages/primitives.ts';
import { fileOf, type DeclaredOutput } from '../stages/output.ts';
import { provided } from '../steps/provision.ts';
import { Builder } from './builder.ts';
import { checkGraph } from './checks.ts';
import { describeStage } from './describe.ts';
import { pipelineSettings, type PipelineOptions, type PipelineSettings } from './pipeline-options.ts';

/** Registered, because the command line and a user's bundle each hold their own copy of this module. */
const BRAND = Symbol.for('millrace.pipeline');

/** A checked definition. Make one with {@link pipeline}, and export it as the default of its file. */
export class Pipeline implements Graph {
  readonly [BRAND] = true;
  readonly name: string;
  readonly stages: Stage[];
  readonly outputs: DeclaredOutput[];
  readonly settings: PipelineSettings;
  readonly reach: Reach;
  /** Changes when stages, outputs or their connections do. A run can only finish in the shape it started in. */
  readonly shape: string;
  /** @internal What it was made from, so that a test can make it again with other parameters. */
  readonly definition: { options: PipelineOptions; build?: Build | undefined };

  constructor(name: string, options: PipelineOptions, graph: Graph, build?: Build) {
    checkGraph(name, graph);
    // A stream that is kept and used after this would otherwise add a stage that nothing deploys.
    Object.freeze(graph);
    this.name = name;
    this.definition = { options, build };
    this.stages = graph.stages;
    this.outputs = graph.outputs;
    this.settings = pipelineSettings(name, options, graph);
    this.reach = new Reach(graph);
    this.shape = shapeOf(graph);
  }

  get topology(): Topology {
    // A redrive may start as the window closes, and then has a whole timeout of its own.
    const longest = 2 * this.settings.runTimeoutMs + this.settings.redriveWindowMs;
    return {
      name: this.name,
      stages: this.stages.map((stage) => describeStage(stage, this)),
      retentionDays: Math.ceil(longest / DAY_MS) + 1,
      ...(this.outputs.some(({ format }) => format === 'files') && { writesFiles: true }),
    };
  }

  stage(name: string): Stage {
    const stage = this.stages.find((candidate) => candidate.name === name);
    if (!stage) throw new Error(`Pipeline "${this.name}" has no stage "${name}".`);
    return stage;
  }

  /** @internal */
  stageOf<Wanted extends Stage['primitive']>(primitive: Wanted, name: string): Extract<Stage, { primitive: Wanted }> {
    const stage = this.stage(name);
    if (stage.primitive !== primitive)
      throw new Error(`Stage "${name}" is of the primitive ${stage.primitive}, not ${primitive}.`);
    return stage as Extract<Stage, { primitive: Wanted }>;
  }

  /** @internal Whether a run that began in that shape can go on. A run of format 1 knows only the first hash. */
  fits(run: { shape: string }): boolean {
    return this.shape.startsWith(run.shape);
  }
}

const hashOf = (lines: string[]) => createHash('sha256').update(lines.toSorted().join('\n')).digest('hex').slice(0, 12);

/** Open runs hold these strings, so what goes into them is frozen. */
function shapeOf({ stages, outputs }: Graph): string {
  const connections = stages.map(({ kind, name, port }) => {
    const ends = endsOf(port.consumers).flatMap((end) => ('name' in end ? [`${end.kind}:${end.name}`] : []));
    return [kind, name, ...new Set(ends.toSorted())].join();
  });
  // One file must not hold amounts in two units, or text with and without its guard.
  const spelling = ({ written, unguarded }: DeclaredOutput) =>
    written || unguarded ? [written?.money, unguarded] : [];
  const files = outputs.map((output) => JSON.stringify([fileOf(output), output.columns, ...spelling(output)]));
  const manners = stages.flatMap((stage) =>
    stage.primitive === 'gather' && stage.gather.manner ? `${stage.name},${stage.gather.manner}` : [],
  );
  return hashOf([...connections, ...files]) + (manners.length > 0 ? `-${hashOf(manners)}` : '');
}

export function isPipeline(value: unknown): value is Pipeline {
  return typeof value === 'object' && value !== null && BRAND in value;
}

type Build = (p: Builder) => unknown;

/**
 * Defines a pipeline.
 *
 * @example
 * export default pipeline('orders', (p) => {
 *   p.read(Order, { prefix: 'inbox/' })
 *     .stage('price', (orders) => orders.map(withTotal))
 *     .write('priced', 'jsonl');
 * });
 */
export function pipeline(name: string, build: Build): Pipeline;
export function pipeline(name: string, options: PipelineOptions, build: Build): Pipeline;
export function pipeline(name: string, ...rest: [Build] | [PipelineOptions, Build]): Pipeline {
  const [options, build] = rest.length === 1 ? [{} as PipelineOptions, rest[0]] : rest;
  checkName('Pipeline', name);
  requireFunction(`Pipeline "${name}": its definition`, build);

  const graph: Graph = { stages: [], outputs: [] };
  const { defaults = {}, provide = [] } = options;
  const draft = { graph, defaults, prefix: '', provided: provided(`Pipeline "${name}"`, provide) };
  if (build(new Builder(draft)) instanceof Promise) {
    throw new DefinitionError(`Pipeline "${name}": its definition cannot be async. Await what it needs above it.`);
  }
  return new Pipeline(name, options, graph, build);
}
