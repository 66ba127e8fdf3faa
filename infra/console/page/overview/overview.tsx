import type { Refresh } from '../../refresh.ts';
import type { Snapshot } from '../../protocol.ts';
import { count } from '../format.ts';
import { Figures } from '../parts/figures.tsx';
import { UploadButton } from '../runs/upload-button.tsx';
import type { Uploads } from '../runs/use-uploads.ts';
import { Charts } from './charts.tsx';
import { Graph } from './graph.tsx';

interface OverviewProps {
  snapshot: Snapshot;
  refresh: Refresh;
  setRefresh: (refresh: Refresh) => void;
  uploads: Uploads;
}

export function Overview({ snapshot, refresh, setRefresh, uploads }: OverviewProps) {
  return (
    <>
      <div class="title">
        <div class="grow">
          <h1>Overview</h1>
          <p>{scopeOf(snapshot)}</p>
        </div>
        <UploadButton uploads={uploads} />
      </div>
      <Figures sums={snapshot.sums} waiting={snapshot.approvals.waiting} />
      <Graph snapshot={snapshot} />
      <Charts snapshot={snapshot} refresh={refresh} setRefresh={setRefresh} />
    </>
  );
}

function scopeOf({ sums, runs }: Snapshot): string {
  if (sums.runs === 0) return 'No runs yet. Drop a file anywhere on this page to begin one.';
  if (!sums.recent) return 'Nothing has run in the last hour. The counts are those of the latest run.';
  const open = runs.filter(({ endedAt }) => endedAt === null).length;
  return `Counting ${count(sums.runs, 'run')}: ${count(open)} open, ${count(sums.runs - open)} ended in the last hour.`;
}
