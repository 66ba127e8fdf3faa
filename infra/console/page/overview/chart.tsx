import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { time } from '../format.ts';
import { colourOf } from './colours.ts';
import type { MetricLook } from './metrics.ts';
import { plotOptions } from './plot-options.ts';

interface ChartProps {
  look: MetricLook;
  stages: string[];
  times: number[];
  values: (number | null)[][];
}

/** One line for each stage. The legend gives the values under the pointer, or else the peaks of the window. */
export function Chart({ look, stages, times, values }: ChartProps) {
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [pointed, setPointed] = useState<number | null>(null);

  useLayoutEffect(() => {
    const element = frame.current!;
    const made = new uPlot(plotOptions(look, stages.length, element, setPointed), [times, ...values], element);
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizing.observe(element);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [look, stages.length]);

  useLayoutEffect(() => plot.current?.setData([times, ...values]), [times, values]);

  const at = pointed === null ? undefined : times[pointed];
  const readings = values.map((row) => (pointed === null ? peakOf(row) : (row[pointed] ?? null)));
  const idle = values.every((row) => !peakOf(row));

  return (
    <figure class="card chart" aria-label={look.title}>
      <figcaption>
        <h3>{look.title}</h3>
        <span class="grow">{look.unit}</span>
        <span>{at === undefined ? 'peak' : time(at * 1000)}</span>
      </figcaption>
      <div class="plot">
        <div ref={frame} aria-hidden="true" />
        {idle && <p>Nothing in this window</p>}
      </div>
      <ul class="legend">
        {readings.map((reading, place) => (
          <li key={stages[place]}>
            <i style={{ background: colourOf(place) }} />
            <span class="grow">{stages[place]}</span> <b>{reading === null ? '–' : look.format(reading)}</b>
          </li>
        ))}
      </ul>
    </figure>
  );
}

function peakOf(row: (number | null)[]): number | null {
  const measured = row.filter((value) => value !== null);
  return measured.length === 0 ? null : Math.max(...measured);
}
