import { endsOf, portsOf, type Consumer, type Port, type Vertex } from './edges.ts';

/** Where records can get to. A record's way ends at a gather: what comes out of one is a new record. */
export class Reach {
  readonly #graph: { stages: Vertex[] };
  readonly #ends = new Map<string, Set<string>>();
  readonly #gathers = new Map<string, string[]>();
  readonly #rejoining = new Set<Port>();

  constructor(graph: { stages: Vertex[] }) {
    this.#graph = graph;
    const gathers = graph.stages.filter(({ primitive }) => primitive === 'gather').map((stage) => stage.name);

    for (const stage of graph.stages.toReversed()) {
      const ends = this.#endsBehind(stage.port.consumers);
      this.#ends.set(stage.name, ends);
      this.#gathers.set(
        stage.name,
        gathers.filter((name) => ends.has(`gather:${name}`)),
      );
      for (const port of portsOf(stage.port)) {
        const apart = port.consumers.reduce((sum, consumer) => sum + this.#endsBehind([consumer]).size, 0);
        if (apart > this.#endsBehind(port.consumers).size) this.#rejoining.add(port);
      }
    }
  }

  /** The gathers that records leaving this stage can reach. */
  gathersAfter(stage: string): string[] {
    return this.#gathers.get(stage) ?? [];
  }

  /** The stages, other than gathers, that records leaving this stage can reach. */
  stagesAfter(stage: string): string[] {
    return this.#graph.stages.map(({ name }) => name).filter((name) => this.#ends.get(stage)?.has(`stage:${name}`));
  }

  /** Whether copies of a record that fan out here can meet again, and so need positions of their own. */
  rejoins(port: Port): boolean {
    return this.#rejoining.has(port);
  }

  /** The stages that start root parcels in a run from this source: the source, then each gather behind it. */
  feedsFrom(source: string): string[] {
    const feeds = [source];
    for (const { name } of this.#graph.stages) {
      if (feeds.some((feed) => this.gathersAfter(feed).includes(name))) feeds.push(name);
    }
    return feeds;
  }

  #endsBehind(consumers: Consumer[]): Set<string> {
    const ends = endsOf(consumers).flatMap((end) => {
      if (!('name' in end)) return [];
      const further = end.kind === 'stage' ? (this.#ends.get(end.name) ?? []) : [];
      return [`${end.kind}:${end.name}`, ...further];
    });
    return new Set(ends);
  }
}
