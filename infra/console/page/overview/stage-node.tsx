import type { Snapshot, StageShape } from '../../protocol.ts';
import { compact, count } from '../format.ts';
import { colourOf } from './colours.ts';
import type { Box } from './layout.ts';

const INSET = 14;

interface StageNodeProps {
  stage: StageShape;
  place: number;
  box: Box;
  snapshot: Snapshot;
}

/** Every kind of stage is drawn alike, with its kind as a word, so a new kind needs nothing here. */
export function StageNode({ stage: { name, kind }, place, box, snapshot }: StageNodeProps) {
  const { x, y, width, height } = box;
  const counts = snapshot.sums.stages[name];
  const { queued = 0, working = 0, delayed = 0 } = snapshot.backlog[name] ?? {};
  const backlog = [`${compact(queued + delayed)} queued`, `${compact(working)} at work`].join(' · ');
  const flag = flagOf(name, snapshot);
  const losses = (['filtered', 'rejected', 'failed'] as const).filter((loss) => counts?.[loss]);

  return (
    <g class={`node ${flag?.tone ?? ''}`} role="group" aria-label={`Stage ${name}`} transform={`translate(${x} ${y})`}>
      <rect class="box" width={width} height={height} rx={10} />
      <circle cx={INSET + 4} cy={21} r={4} fill={colourOf(place)} />
      <text class="name" x={INSET + 15} y={26}>
        {name}
      </text>
      <text x={width - INSET} y={26} text-anchor="end">
        {kind === name ? '' : kind}
      </text>
      {(['in', 'out'] as const).map((side, column) => (
        <text key={side} x={INSET + column * (width / 2 - 6)} y={53}>
          <tspan class="amount">{shortly(counts?.[side] ?? 0)}</tspan> {side}
        </text>
      ))}
      <text
        class="losses"
        textLength={losses.length === 3 ? width - 2 * INSET : undefined}
        lengthAdjust="spacingAndGlyphs"
        x={INSET}
        y={72}
      >
        {losses.map((loss, index) => (
          <tspan key={loss} class={loss === 'filtered' ? undefined : 'bad'} dx={index === 0 ? 0 : 7}>
            {compact(counts?.[loss] ?? 0)} {loss}
          </tspan>
        ))}
      </text>
      <path class="rule" d={`M1 ${height - 29}H${width - 1}`} />
      <text class={queued + working + delayed > 0 ? 'active' : undefined} x={INSET} y={height - 10}>
        {backlog}
      </text>
      {flag && (
        <g class="flag" transform={`translate(${width / 2} 0)`}>
          <rect x={-48} y={-10} width={96} height={20} rx={10} />
          <text y={4} text-anchor="middle">
            {flag.text}
          </text>
        </g>
      )}
    </g>
  );
}

function shortly(amount: number): string {
  return amount < 100_000 ? count(amount) : compact(amount);
}

function flagOf(stage: string, { paused, bottleneck, approvals }: Snapshot) {
  if (paused.includes(stage)) return { tone: 'plain', text: 'Paused' };
  if (bottleneck === stage) return { tone: 'bad', text: 'Bottleneck' };
  const waiting = new Map(Object.entries(approvals.byStage)).get(stage);
  return waiting ? { tone: 'warn', text: `${count(waiting)}${approvals.more ? '+' : ''} waiting` } : undefined;
}
