import { useMemo } from 'preact/hooks';
import type { Snapshot } from '../../protocol.ts';
import { count, outputOf } from '../format.ts';
import { layOut } from './layout.ts';
import { StageNode } from './stage-node.tsx';

/** A wide graph shrinks this far, and then scrolls. */
const SMALLEST_SCALE = 0.75;

export function Graph({ snapshot }: { snapshot: Snapshot }) {
  const { stages, sums } = snapshot;
  const placed = useMemo(() => layOut(stages), [JSON.stringify(stages)]);
  const { width, height } = placed;
  const recordsIn = (file: string) => sums.outputs[outputOf(file)]?.records ?? 0;

  return (
    <section class="card graph" aria-label="Pipeline" tabIndex={0}>
      <svg
        viewBox={`0 0 ${width} ${height}`}
        style={{ maxWidth: `${width}px`, minWidth: `${width * SMALLEST_SCALE}px` }}
      >
        <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
          <path d="M0 0L8 4L0 8z" />
        </marker>
        {placed.edges.map((curve) => (
          <path key={curve} class="edge" d={curve} marker-end="url(#arrow)" />
        ))}
        {stages.map((stage, place) => (
          <StageNode key={stage.name} stage={stage} place={place} box={placed.stages[place]!} snapshot={snapshot} />
        ))}
        {placed.files.map(({ file, box }) => (
          <g
            key={file}
            class="node file"
            role="group"
            aria-label={`Output ${file}`}
            transform={`translate(${box.x} ${box.y})`}
          >
            <rect class="box" width={box.width} height={box.height} rx={10} />
            <text class="name" x={14} y={20}>
              {file}
            </text>
            <text x={14} y={37}>
              {count(recordsIn(file), 'record')}
            </text>
          </g>
        ))}
      </svg>
    </section>
  );
}
