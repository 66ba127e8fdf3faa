import type { Consumer } from '../../../shared/graph/edges.ts';
import type { Graph, Stage } from '../../../shared/stages/primitives.ts';
import { fileOf } from '../../../shared/stages/output.ts';

/** Where a stage sends records, and by which branches of its routes. */
interface Arrow {
  to: { kind: 'stage' | 'file' | 'discard'; name: string };
  via: string[];
}

function arrowsOf(stage: Stage, { outputs }: Graph): Arrow[] {
  function follow(consumer: Consumer, via: string[]): Arrow[] {
    if (consumer.kind === 'end') return [];
    if (consumer.kind === 'discard') return [{ to: { kind: 'discard', name: consumer.reason }, via }];
    if (consumer.kind === 'route') {
      return consumer.branches.flatMap(({ name, port }) =>
        port.consumers.flatMap((each) => follow(each, [...via, name])),
      );
    }
    const output = consumer.kind === 'write' && outputs.find(({ name }) => name === consumer.name);
    return [{ to: output ? { kind: 'file', name: fileOf(output) } : { kind: 'stage', name: consumer.name }, via }];
  }

  const branches = Object.entries(stage.primitive === 'fork' ? stage.branches : {});
  return [
    ...branches.map(([property, name]): Arrow => ({ to: { kind: 'stage', name }, via: [property] })),
    ...(stage.primitive === 'steps' && stage.branchOf
      ? [{ to: { kind: 'stage', name: stage.branchOf }, via: [] } satisfies Arrow]
      : []),
    ...stage.port.consumers.flatMap((consumer) => follow(consumer, [])),
  ];
}

export function asText(graph: Graph): string[] {
  const target = ({ kind, name }: Arrow['to']) => (kind === 'discard' ? `discarded: ${name}` : name);
  return graph.stages.flatMap((stage) => [
    `${stage.name}: ${stage.does}`,
    ...arrowsOf(stage, graph).map(({ to, via }) => `  -> ${target(to)}${via.length > 0 ? ` (${via.join(', ')})` : ''}`),
  ]);
}

export function asMermaid(graph: Graph): string[] {
  const ids = new Map<string, string>();
  const nodes: string[] = [];
  function idOf({ kind, name }: Arrow['to'], label = escaped(name)): string {
    const key = `${kind} ${name}`;
    if (!ids.has(key)) {
      const [open, close] = { stage: ['[', ']'], file: ['[(', ')]'], discard: ['([', '])'] }[kind];
      ids.set(key, `n${ids.size}`);
      nodes.push(`  ${ids.get(key)}${open}"${label}"${close}`);
    }
    return ids.get(key)!;
  }

  const starts = graph.stages.map((stage) =>
    idOf({ kind: 'stage', name: stage.name }, `${stage.name}<br>${escaped(stage.does)}`),
  );
  const arrows = graph.stages.flatMap((stage, index) =>
    arrowsOf(stage, graph).map(({ to, via }) => {
      const label = via.length > 0 ? `|"${escaped(via.join(', '))}"|` : '';
      return `  ${starts[index]} -->${label} ${idOf(to)}`;
    }),
  );
  return ['flowchart LR', ...nodes, ...arrows];
}

/** Mermaid reads HTML and Markdown in a label. */
function escaped(text: string): string {
  return text.replace(/[^\p{L}\p{N} .,/-]/gu, (character) => `#${character.codePointAt(0)};`);
}
