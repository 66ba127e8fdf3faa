import type { WidgetParams } from '../../../shared/ledger/deployment.ts';
import type { ApprovalRequest } from '../../../shared/ledger/items/approvals.ts';
import type { RunItem } from '../../../shared/ledger/items/runs.ts';
import { resultsPrefix } from '../../../shared/records/report.ts';

interface Page<Row> {
  rows: Row[];
  more: boolean;
}

interface Place extends Partial<Pick<WidgetParams, 'stateMachines'>> {
  region: string;
  outputBucket: string;
}

const CONSOLE = 'https://console.aws.amazon.com';

export function runsView({ rows, more }: Page<RunItem>, { region, outputBucket }: Place): string {
  if (rows.length === 0) return paragraph('No runs yet. Upload a file to begin one.');

  const cells = rows.map(({ ref, status, startedAt, totals }): Cell[] => {
    const query = new URLSearchParams({ region, prefix: resultsPrefix(ref.id, ref.revision) });
    const results = { text: 'Results', href: `${CONSOLE}/s3/buckets/${outputBucket}?${query.toString()}` };
    const ending = totals ? [totals.read, totals.rejected, totals.failed, results] : ['', '', '', ''];
    return [minuteOf(startedAt), ref.id, ref.source.key, totals ? status : 'open', ...ending];
  });
  const table = htmlTable(['Started (UTC)', 'Run', 'File', 'Status', 'Read', 'Rejected', 'Failed', ''], cells);
  return table + (more ? paragraph('For earlier runs: millrace runs') : '');
}

/** Records are left out, because more people can see a dashboard than may see the data. */
export function approvalsView({ rows, more }: Page<ApprovalRequest>, { region, stateMachines }: Place): string {
  if (rows.length === 0) return paragraph('Nothing waits for approval.');

  const cells = rows.map(({ id, source, line, stage, expiresAt }): Cell[] => {
    const machine = stateMachines?.[stage];
    const execution = typeof machine === 'string' && `${machine.replace(':stateMachine:', ':execution:')}:${id}`;
    const href = `${CONSOLE}/states/home?region=${region}#/v2/executions/details/${execution}`;
    return [execution ? { text: id, href } : id, source, String(line ?? ''), stage, minuteOf(expiresAt)];
  });
  const table = htmlTable(['Approval', 'File', 'Line', 'Stage', 'Expires (UTC)'], cells);
  return table + paragraph(`${more ? 'More are waiting. ' : ''}To see the records and decide: millrace approvals`);
}

function minuteOf(time: number | string): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}

export type Cell = string | number | { text: string; href: string };

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (special) => `&#${special.charCodeAt(0)};`);
}

function htmlOf(cell: Cell): string {
  if (typeof cell === 'number') return cell.toLocaleString('en-US');
  if (typeof cell === 'string') return escaped(cell);
  return `<a href="${escaped(cell.href)}" target="_blank">${escaped(cell.text)}</a>`;
}

function paragraph(text: string): string {
  return `<p>${escaped(text)}</p>`;
}

/** CloudWatch strips scripts, but it would obey a `cwdb-action` tag in a file's name. So every cell is escaped. */
function htmlTable(header: string[], rows: Cell[][]): string {
  const row = (tag: string, cells: Cell[]) =>
    `<tr>${cells.map((cell) => `<${tag}>${htmlOf(cell)}</${tag}>`).join('')}</tr>`;
  const body = rows.map((cells) => row('td', cells)).join('');
  return `<table><thead>${row('th', header)}</thead><tbody>${body}</tbody></table>`;
}
