import { createHash } from 'node:crypto';
import { Builder } from './builder.ts';
import { checkGraph, checkName } from './checks.ts';
import { DefinitionError, requireFunction } from './definition-error.ts';
import { DAY_MS } from './duration.ts';
import { endsOf, fileOf, type DeclaredOutput, type Graph, type Stage } from './graph.ts';
import { pipelineSettings, type PipelineOptions, type PipelineSettings } from './pipeline-options.ts';
import { provided } from './provision.ts';
import { Reach } from './reach.ts';
import { stageTopology } from './stage-topology.ts';
import type { Topology } from './topology.ts';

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

  constructor(name: string, options: PipelineOptions, graph: Graph) {
    checkGraph(name, graph);
    // A stream that is kept and used after this would otherwise add a stage that nothing deploys.
    Object.freeze(graph);
    this.name = name;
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
      stages: this.stages.map((stage) => stageTopology(stage, this)),
      retentionDays: Math.ceil(longest / DAY_MS) + 1,
      ...(this.outputs.some(({ format }) => format === 'files') && { writesFiles: true }),
    };
  }

  stage(name: string): Stage {
    const stage = this.stages.find((candidate) => candidate.name === name);
    if (!stage) throw new Error(`Pipeline "${this.name}" has no stage "${name}".`);
    return stage;
  }

  stageOfKind<Kind extends Stage['kind']>(kind: Kind, name: string): Extract<Stage, { kind: Kind }> {
    const stage = this.stage(name);
    if (stage.kind !== kind) throw new Error(`Stage "${name}" is of the kind ${stage.kind}, not ${kind}.`);
    return stage as Extract<Stage, { kind: Kind }>;
  }
}

function shapeOf({ stages, outputs }: Graph): string {
  const connections = stages.map(({ kind, name, port }) => {
    const ends = endsOf(port.consumers).flatMap((end) => ('name' in end ? [`${end.kind}:${end.name}`] : []));
    return [kind, name, ...new Set(ends.toSorted())].join();
  });
  // One file must not hold amounts in two units, or text with and without its guard.
  const spelling = ({ written, unguarded }: DeclaredOutput) =>
    written || unguarded ? [written?.money, unguarded] : [];
  const files = outputs.map((output) => JSON.stringify([fileOf(output), output.columns, ...spelling(output)]));
  return createHash('sha256')
    .update([...connections, ...files].toSorted().join('\n'))
    .digest('hex')
    .slice(0, 12);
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
  return new Pipeline(name, options, graph);
}
