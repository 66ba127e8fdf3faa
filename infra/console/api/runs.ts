import { hasEnded, REPORT_FILE } from '../../../shared/records/report.ts';
import { firstOf } from '../first-of.ts';
import { rowOf } from '../live/run-list.ts';
import type { Page, RunDetail, RunRow } from '../protocol.ts';
import { Refusal } from '../refusal.ts';
import { Download, type Call, type Routes } from './route.ts';
import { rowsOf } from './rows.ts';

const MOST_FOUND = 100;

export const RUN_ROUTES: Routes = {
  'GET runs': search,
  'GET runs/*': detail,

  'POST runs'({ monitor, query, request }) {
    const to = query.get('to') ?? undefined;
    return monitor.client.upload({ name: query.get('name') ?? '', body: request }, { to });
  },

  'GET runs/*/rows/*'({ monitor, parts: [runId = '', list], query }) {
    if (list !== 'rejected' && list !== 'failed') throw new Refusal(404, 'Rows are "rejected" or "failed".');
    return rowsOf(monitor, runId, list, Number(query.get('skip')) || 0, query.get('match') ?? '');
  },

  'GET runs/*/trace/*': ({ monitor, parts: [runId = '', line] }) => monitor.client.trace(runId, Number(line)),
  'POST runs/*/redrive': ({ monitor, parts: [runId = ''] }) => monitor.client.redrive(runId),
  'POST runs/*/cancel': ({ monitor, parts: [runId = ''] }) => monitor.client.cancel(runId),

  'GET runs/*/links/*'({ guard, parts: [runId = '', file = ''] }) {
    return { link: guard.linkTo(`/api/runs/${encodeURIComponent(runId)}/files/${encodeURIComponent(file)}`) };
  },

  async 'GET runs/*/files/*'({ monitor, parts: [runId = '', file = ''] }) {
    return new Download(file, await monitor.client.open(runId, file));
  },
};

async function search({ monitor, query }: Call): Promise<Page<RunRow>> {
  const match = (query.get('match') ?? '').toLowerCase();
  const { items, more } = await firstOf(monitor.client.services.runs.list(), MOST_FOUND, ({ ref }) =>
    [ref.id, ref.source.key].some((text) => text.toLowerCase().includes(match)),
  );
  return { items: items.map(rowOf), more };
}

/** The status of a large open run would read all its slices again, and the monitor has them. */
async function detail({ monitor, parts: [runId = ''] }: Call): Promise<RunDetail> {
  const report = monitor.runs.liveOf(runId)?.report ?? (await monitor.client.status(runId));
  return { report, files: hasEnded(report.status) ? [...report.files, REPORT_FILE] : [] };
}
