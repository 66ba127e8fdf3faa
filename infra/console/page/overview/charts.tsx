import { INTERVALS, WINDOWS, type Refresh } from '../../refresh.ts';
import type { Metric, Snapshot } from '../../protocol.ts';
import { duration } from '../format.ts';
import { Choice } from '../parts/choice.tsx';
import { Empty } from '../parts/states.tsx';
import { toggled } from '../state/toggled.ts';
import { useStored } from '../state/use-stored.ts';
import { Chart } from './chart.tsx';
import { METRICS } from './metrics.ts';

const ALL = Object.keys(METRICS) as Metric[];
const nameOf = (seconds: number) => duration(seconds * 1000);

interface ChartsProps {
  snapshot: Snapshot;
  refresh: Refresh;
  setRefresh: (refresh: Refresh) => void;
}

export function Charts({ snapshot: { series, stages }, refresh, setRefresh }: ChartsProps) {
  const [hidden, setHidden] = useStored<Metric[]>('hidden-charts', []);
  const shown = ALL.filter((metric) => !hidden.includes(metric));
  const names = stages.map(({ name }) => name);

  function choiceOf(setting: keyof Refresh, label: string, choices: number[]) {
    const choose = (seconds: number) => setRefresh({ ...refresh, [setting]: seconds });
    return <Choice label={label} value={refresh[setting]} choices={choices} nameOf={nameOf} onChoose={choose} />;
  }

  return (
    <section class="stack" aria-label="Charts">
      <div class="toolbar">
        <div class="chips grow" role="group" aria-label="Charts to show">
          {ALL.map((metric) => (
            <button
              key={metric}
              aria-pressed={shown.includes(metric)}
              onClick={() => setHidden(toggled(hidden, metric))}
            >
              {METRICS[metric].title}
            </button>
          ))}
        </div>
        {choiceOf('window', 'Window', WINDOWS)}
        {choiceOf('interval', 'Interval', INTERVALS)}
      </div>
      {shown.length === 0 && (
        <Empty icon="chart" title="No charts are chosen">
          Choose some above.
        </Empty>
      )}
      <div class="charts">
        {shown.map((metric) => (
          <Chart
            key={metric}
            look={METRICS[metric]}
            stages={names}
            times={series.times}
            values={series.values[metric]}
          />
        ))}
      </div>
    </section>
  );
}
