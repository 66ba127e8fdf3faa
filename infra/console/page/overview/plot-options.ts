import type uPlot from 'uplot';
import { time } from '../format.ts';
import { colourOf, dashOf } from './colours.ts';
import type { MetricLook } from './metrics.ts';

/** A canvas knows nothing of the theme, so these suit both. */
const INK = '#7a8596';
const GRID = '#7a859626';

const TICK_SECONDS = [5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];

export function plotOptions(
  { format, least }: MetricLook,
  lines: number,
  frame: HTMLElement,
  onPoint: (index: number | null) => void,
): uPlot.Options {
  const axis = { stroke: INK, font: `11px ${getComputedStyle(frame).fontFamily}`, ticks: { show: false } };
  const clock = (seconds: number, step: number) => time(seconds * 1000).slice(0, step < 60 ? 8 : 5);
  const lineOf = (place: number): uPlot.Series => ({
    stroke: colourOf(place),
    dash: dashOf(place),
    width: 1.5,
    points: { show: false, filter: lonePoints, size: 4, fill: colourOf(place) },
  });

  return {
    width: frame.clientWidth,
    height: frame.clientHeight,
    padding: [8, 26, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, sync: { key: 'charts' } },
    scales: { y: { range: (_plot, _min, max) => [0, Math.max(least, max * 1.1)] } },
    series: [{}, ...Array.from({ length: lines }, (_, place) => lineOf(place))],
    axes: [
      {
        ...axis,
        size: 24,
        space: 58,
        incrs: TICK_SECONDS,
        grid: { show: false },
        values: (_plot, ticks, _axis, _space, step) => ticks.map((tick) => clock(tick, step)),
      },
      { ...axis, size: 54, space: 26, grid: { stroke: GRID, width: 1 }, values: (_plot, ticks) => ticks.map(format) },
    ],
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? null)] },
  };
}

/** A value with a gap on both sides is on no line, so it gets a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const values = Array.from(data[series] ?? []);
  const has = (index: number) => typeof values[index] === 'number';
  return [...values.keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}
