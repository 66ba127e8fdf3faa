import type { Page, RunRow } from '../../protocol.ts';
import { bytes, count, dateAndTime, duration, fileName, roughly } from '../format.ts';
import { Badge } from '../parts/badge.tsx';
import { Amount, Headings } from '../parts/table.tsx';
import { linkTo } from '../state/address.ts';

export function RunTable({ runs: { items, more }, now }: { runs: Page<RunRow>; now: number }) {
  return (
    <div class="scroll">
      <table class="runs">
        <Headings
          texts={['File', 'Status', 'Progress', 'Started']}
          numbers={['Size', 'Read', 'Filtered', 'Rejected', 'Failed']}
        />
        <tbody>
          {items.map((run) => (
            <tr key={run.runId}>
              <th scope="row">
                <a href={linkTo('runs', run.runId)}>{fileName(run.key)}</a>
                <code>{run.runId}</code>
              </th>
              <td>
                <Badge>{run.status}</Badge>
              </td>
              <td>
                <Progress run={run} />
              </td>
              <td class="muted" title={dateAndTime(run.startedAt)}>
                {roughly(now - run.startedAt)} ago
              </td>
              <td class="number muted">{bytes(run.bytes)}</td>
              <Amount of={run.totals?.read} />
              <Amount of={run.totals?.filtered} />
              <Amount of={run.totals?.rejected} alarming />
              <Amount of={run.totals?.failed} alarming />
            </tr>
          ))}
        </tbody>
      </table>
      {more && <p class="bar pager muted">There are older runs. Search to find one.</p>}
    </div>
  );
}

export function Progress({ run: { runId, status, done, waiting, startedAt, endedAt } }: { run: RunRow }) {
  if (endedAt !== null) return <span class="muted">Took {duration(endedAt - startedAt)}</span>;
  if (status === 'waiting')
    return <a href={linkTo('approvals', runId)}>{waiting > 0 ? count(waiting) : 'Records'} to approve</a>;
  if (done === null) return <progress key="unknown" aria-label="Progress" />;
  return (
    <span class="progress">
      <progress aria-label="Progress" value={done} />
      {Math.floor(done * 100)}%
    </span>
  );
}
