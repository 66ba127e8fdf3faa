import { hasEnded } from '../../../../shared/records/report.ts';
import type { RunDetail, RunRow, Snapshot } from '../../protocol.ts';
import { bytes, count, dateAndTime, fileName } from '../format.ts';
import { Badge } from '../parts/badge.tsx';
import { Figures } from '../parts/figures.tsx';
import { Answered, Notice } from '../parts/states.tsx';
import { Progress } from '../runs/run-table.tsx';
import { linkTo, pathOf } from '../state/address.ts';
import { useAnswer } from '../state/use-answer.ts';
import { Decisions } from './decisions.tsx';
import { Rows } from './rows.tsx';
import { RunActions } from './run-actions.tsx';
import { Summary } from './summary.tsx';
import { TraceView } from './trace.tsx';

const TABS = ['summary', 'rejected', 'failed', 'decisions', 'trace'] as const;

interface RunProps {
  snapshot: Snapshot;
  runId: string;
  tab: string | undefined;
  line: string | undefined;
}

export function Run({ snapshot, runId, ...place }: RunProps) {
  const row = snapshot.runs.find((run) => run.runId === runId);
  // The counts of an open run's stages can move while its row stands still. A run that is not listed tells nothing.
  const edition = row?.endedAt ? `${row.revision} ${row.status}` : String(snapshot.readAt);
  const answer = useAnswer<RunDetail>(pathOf('runs', runId), edition);

  return (
    <>
      <a class="back" href={linkTo('runs')}>
        ← All runs
      </a>
      <Answered what="the run" answer={answer}>
        {(detail) => <Detail detail={detail} row={row} {...place} />}
      </Answered>
    </>
  );
}

interface DetailProps extends Pick<RunProps, 'tab' | 'line'> {
  detail: RunDetail;
  row: RunRow | undefined;
}

function Detail({ detail, row, tab: asked, line }: DetailProps) {
  const { report } = detail;
  const { runId, revision, source, startedAt, error, warnings } = report;
  const status = row?.status === 'waiting' && !hasEnded(report.status) ? row.status : report.status;
  const tab = TABS.find((name) => name === asked) ?? 'summary';
  const edition = JSON.stringify([revision, status, report.stages, row?.waiting]);

  return (
    <>
      <div class="title">
        <div class="grow">
          <div class="heading">
            <h1>{fileName(source.key)}</h1>
            <Badge>{status}</Badge>
          </div>
          <p class="facts">
            <code>{runId}</code>
            {revision > 1 && <span>Revision {revision}</span>}
            <span>{source.key}</span>
            <span>{bytes(source.bytes)}</span>
            <span>Started {dateAndTime(startedAt)}</span>
            {row && <Progress run={row} />}
          </p>
        </div>
        <RunActions report={report} />
      </div>
      {error !== null && <Notice tone={status === 'cancelled' ? 'plain' : 'bad'} title={error} />}
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn" title={warning} />
      ))}
      <Figures sums={report} waiting={row?.waiting ?? 0} />
      <section class="card">
        <nav class="tabs" aria-label="Run">
          {TABS.map((name) => (
            <a key={name} href={linkTo('runs', runId, name)} aria-current={name === tab ? 'page' : undefined}>
              {name[0]!.toUpperCase() + name.slice(1)}
              {(name === 'rejected' || name === 'failed') && report[name] > 0 && (
                <span class="counter bad">{count(report[name])}</span>
              )}
            </a>
          ))}
        </nav>
        {tab === 'summary' && <Summary detail={detail} />}
        {(tab === 'rejected' || tab === 'failed') && <Rows key={tab} report={report} list={tab} />}
        {tab === 'decisions' && <Decisions runId={runId} edition={`${status} ${row?.waiting}`} />}
        {tab === 'trace' && <TraceView runId={runId} line={line} edition={edition} />}
      </section>
    </>
  );
}
