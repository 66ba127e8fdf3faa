import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { StageShape } from '../../protocol.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const STAGE = { width: 212, height: 112 };
const FILE = { width: 132, height: 48 };
/** At least what a letter of a name takes, so that a box can be sized before it is drawn. */
const LETTER_WIDTH = 8.5;

const fileId = (file: string) => `file ${file}`;
const stageId = (name: string) => `stage ${name}`;

/** Places the stages and the files that they write, from left to right. */
export function layOut(stages: StageShape[]) {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ rankdir: 'LR', nodesep: 24, edgesep: 20, ranksep: 60, marginx: 16, marginy: 16 });
  const files = [...new Set(stages.flatMap((stage) => stage.files))];
  const sized = (least: typeof STAGE, text: string) => {
    return { ...least, width: Math.max(least.width, text.length * LETTER_WIDTH + 44) };
  };

  for (const { name, kind } of stages) graph.setNode(stageId(name), sized(STAGE, name + kind));
  for (const file of files) graph.setNode(fileId(file), sized(FILE, file));
  for (const stage of stages) {
    for (const to of [...stage.next.map(stageId), ...stage.files.map(fileId)])
      graph.setEdge(stageId(stage.name), to, {});
  }
  layout(graph);

  function boxOf(id: string): Box {
    const { x = 0, y = 0, width, height } = graph.node(id);
    return { x: x - width / 2, y: y - height / 2, width, height };
  }

  const { width = 0, height = 0 } = graph.graph();
  return {
    width,
    height,
    stages: stages.map(({ name }) => boxOf(stageId(name))),
    files: files.map((file) => ({ file, box: boxOf(fileId(file)) })),
    edges: graph.edges().map((edge) => curveOf(boxOf(edge.v), graph.edge(edge).points ?? [], boxOf(edge.w))),
  };
}

/** Leaves one box on its right and enters the other on its left. A long edge keeps to the lane that it was given. */
function curveOf(from: Box, points: Point[], to: Box): string {
  const start = { x: from.x + from.width, y: from.y + from.height / 2 };
  const end = { x: to.x - 2, y: to.y + to.height / 2 };
  const stops = [start, ...laneOf(points.slice(1, -1)), end];
  const curves = stops.slice(1).map(({ x, y }, index) => {
    const before = stops[index]!;
    const middle = (before.x + x) / 2;
    return `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
  });
  return `M${start.x} ${start.y}${curves.join('')}`;
}

/** The points alternate: between two columns, then in one. The edge runs level past each column's boxes. */
function laneOf(points: Point[]): Point[] {
  const CLEARANCE = 30;
  return points.flatMap(({ y }, index) => {
    if (index % 2 === 0) return [];
    return [points[index - 1]!.x + CLEARANCE, points[index + 1]!.x - CLEARANCE].map((x) => ({ x, y }));
  });
}
