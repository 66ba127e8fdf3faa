import { DefinitionError, shown } from '../graph/definition-error.ts';
import { FINISH_STAGE } from '../graph/description.ts';
import { portsOf, type Port } from '../graph/edges.ts';
import type { Graph } from '../stages/primitives.ts';

const RESERVED_STAGES = [FINISH_STAGE, 'answer', 'dead-letter', 'widget'];
const RESERVED_OUTPUTS = ['rejected', 'failed'];

/** Throws one error that lists everything wrong with how the parts are connected. */
export function checkGraph(name: string, graph: Graph): void {
  const problems = [
    ...nameProblems('Stage', graph.stages, RESERVED_STAGES),
    ...nameProblems('Output', graph.outputs, RESERVED_OUTPUTS),
    ...prefixProblems(graph),
    ...unconsumedBranches(graph),
    ...unreachableStages(graph),
    ...graph.stages.flatMap((stage) => stage.errors?.(graph) ?? []),
  ];
  if (graph.stages.length === 0) problems.push(`Pipeline "${name}" reads nothing. Start it with read().`);
  if (problems.length > 0) throw new DefinitionError([...new Set(problems)].join('\n'));
}

/** Case is ignored because outputs become files, and some disks ignore it. */
function nameProblems(kind: string, parts: { name: string }[], reserved: string[]): string[] {
  const names = parts.map((part) => part.name.toLowerCase());
  return parts.flatMap(({ name }, index) => {
    if (reserved.includes(name.toLowerCase())) return [`${kind} "${name}": Millrace uses that name. Choose another.`];
    if (names.indexOf(name.toLowerCase()) === index) return [];
    return [`${kind} "${name}" is declared twice. Give each its own name, or merge() the streams first.`];
  });
}

function prefixProblems(graph: Graph): string[] {
  const reads = graph.stages.filter((stage) => stage.primitive === 'source');
  return reads.flatMap((read, index) =>
    reads
      .slice(0, index)
      .filter((other) => read.prefix.startsWith(other.prefix) || other.prefix.startsWith(read.prefix))
      .map((other) => `The prefixes ${shown(other.prefix)} and ${shown(read.prefix)} overlap, which S3 refuses.`),
  );
}

function unconsumedBranches(graph: Graph): string[] {
  return graph.stages
    .flatMap((stage) => portsOf(stage.port))
    .filter((port) => port.consumers.length === 0)
    .map((port) => `${port.label}: nothing takes its records. End it in write(), sink() or discard(reason).`);
}

/** A branch whose test an earlier branch has already made gets no record, and neither does what only it feeds. */
function unreachableStages({ stages }: Graph): string[] {
  const reached = new Set<string>();
  function follow({ consumers }: Port): void {
    for (const consumer of consumers) {
      if (consumer.kind === 'stage' || consumer.kind === 'gather') reached.add(consumer.name);
      const branches = consumer.kind === 'route' ? consumer.branches : [];
      for (const branch of branches) {
        if (branches.find(({ takes }) => takes === branch.takes) === branch) follow(branch.port);
      }
    }
  }

  return stages.flatMap((stage) => {
    if (stage.primitive !== 'source' && !reached.has(stage.name) && !('branchOf' in stage)) {
      return [`Stage "${stage.name}": no record can reach it. A route before it has the same test twice.`];
    }
    follow(stage.port);
    return [];
  });
}
