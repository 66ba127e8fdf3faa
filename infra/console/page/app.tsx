import { useEffect, useRef } from 'preact/hooks';
import { DEFAULT_REFRESH, refreshOf, type Refresh } from '../refresh.ts';
import type { Snapshot } from '../protocol.ts';
import { Approvals } from './approvals/approvals.tsx';
import { time } from './format.ts';
import { Header } from './header.tsx';
import { Overview } from './overview/overview.tsx';
import { Empty, Loading, Notice } from './parts/states.tsx';
import { Run } from './run/run.tsx';
import { Runs } from './runs/runs.tsx';
import { UploadTray } from './runs/upload-tray.tsx';
import { useUploads, type Uploads } from './runs/use-uploads.ts';
import { useAddress } from './state/address.ts';
import { useLive } from './state/use-live.ts';
import { useStored } from './state/use-stored.ts';

export function App() {
  const { token, route } = useAddress();
  const [chosen, setRefresh] = useStored('refresh', DEFAULT_REFRESH);
  const refresh = refreshOf(chosen.interval, chosen.window);
  const { connection, snapshot } = useLive(token, refresh);
  const uploads = useUploads(snapshot?.stages ?? []);
  const main = useRef<HTMLElement>(null);
  const [section = '', subject] = route;

  // As after following a link to another page, the keyboard and the view start from the top.
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [section, subject]);

  useEffect(() => {
    document.title = snapshot ? `${snapshot.pipeline} · Millrace` : 'Millrace';
  }, [snapshot?.pipeline]);

  return (
    <>
      <Header section={section} connection={connection} snapshot={snapshot} />
      <main ref={main} tabIndex={-1}>
        {connection === 'refused' ? (
          <Empty icon="lock" title="This page needs the console’s token">
            Open the whole address that <code>millrace console</code> or <code>millrace dev</code> printed. The token in
            it is new at every start.
          </Empty>
        ) : (
          <>
            <Trouble lost={connection === 'reconnecting'} snapshot={snapshot} />
            {snapshot?.readAt ? (
              <View route={route} snapshot={snapshot} refresh={refresh} setRefresh={setRefresh} uploads={uploads} />
            ) : (
              !snapshot?.problem && <Loading what="the pipeline" />
            )}
          </>
        )}
      </main>
      <UploadTray uploads={uploads} />
    </>
  );
}

function Trouble({ lost, snapshot }: { lost: boolean; snapshot: Snapshot | undefined }) {
  const age = snapshot?.readAt ? ` What you see is from ${time(snapshot.readAt)}.` : '';
  if (lost) {
    return (
      <Notice tone="warn" title="The connection to the console is lost.">
        The page keeps trying. Check that the command is still running.{age}
      </Notice>
    );
  }
  if (!snapshot?.problem) return null;
  return (
    <Notice tone="bad" title={`The pipeline cannot be read. The console keeps trying.${age}`}>
      {snapshot.problem}
    </Notice>
  );
}

interface ViewProps {
  route: string[];
  snapshot: Snapshot;
  refresh: Refresh;
  setRefresh: (refresh: Refresh) => void;
  uploads: Uploads;
}

function View({ route: [section = '', runId, tab, line], ...props }: ViewProps) {
  const { snapshot, uploads } = props;
  if (section === '') return <Overview {...props} />;
  if (section === 'approvals') return <Approvals key={runId} snapshot={snapshot} runId={runId} />;
  if (section === 'runs' && runId) return <Run key={runId} snapshot={snapshot} runId={runId} tab={tab} line={line} />;
  if (section === 'runs') return <Runs snapshot={snapshot} uploads={uploads} />;
  return (
    <Empty icon="search" title="There is no such page">
      <a href="#/">Go to the overview</a>
    </Empty>
  );
}
