import { useState } from 'preact/hooks';
import type { Page, RunRow, Snapshot } from '../../protocol.ts';
import { Search } from '../parts/search.tsx';
import { Answered, Empty } from '../parts/states.tsx';
import { useAnswer } from '../state/use-answer.ts';
import { RunTable } from './run-table.tsx';
import { UploadButton } from './upload-button.tsx';
import type { Uploads } from './use-uploads.ts';

export function Runs({ snapshot, uploads }: { snapshot: Snapshot; uploads: Uploads }) {
  const [match, setMatch] = useState('');
  const { runs, moreRuns, now } = snapshot;

  return (
    <>
      <div class="title">
        <div class="grow">
          <h1>Runs</h1>
          <p>Each upload is a run. Drop files anywhere on this page.</p>
        </div>
        <Search label="File name or run ID" onSearch={setMatch} />
        <UploadButton uploads={uploads} />
      </div>
      <section class="card" aria-label="Runs">
        {match ? (
          <Found match={match} snapshot={snapshot} />
        ) : runs.length > 0 ? (
          <RunTable runs={{ items: runs, more: moreRuns }} now={now} />
        ) : (
          <Empty icon="upload" title="No runs yet">
            Drop a file here, or put one in the pipeline’s input bucket.
          </Empty>
        )}
      </section>
    </>
  );
}

/** The server searches every run. Those that the snapshot also has are shown live. */
function Found({ match, snapshot: { runs, now } }: { match: string; snapshot: Snapshot }) {
  const answer = useAnswer<Page<RunRow>>(`runs?${new URLSearchParams({ match })}`, runs[0]?.runId);
  const liveOf = (found: RunRow) => runs.find(({ runId }) => runId === found.runId) ?? found;
  return (
    <Answered what="the runs" answer={answer}>
      {({ items, more }) =>
        items.length > 0 ? (
          <RunTable runs={{ items: items.map(liveOf), more }} now={now} />
        ) : (
          <Empty icon="search" title={`No run matches “${match}”`} />
        )
      }
    </Answered>
  );
}
