import { REPORT_FILE } from '../../../../shared/records/report.ts';
import type { RunDetail } from '../../protocol.ts';
import { count, outputOf } from '../format.ts';
import { Icon } from '../parts/icon.tsx';
import { Notice } from '../parts/states.tsx';
import { Amount, Headings } from '../parts/table.tsx';
import { pathOf } from '../state/address.ts';
import { call } from '../state/api.ts';
import { useAction } from '../state/use-action.ts';

export function Summary({ detail }: { detail: RunDetail }) {
  const { stages, filteredBy } = detail.report;
  const reasons = Object.entries(filteredBy);
  const adds = Object.values(stages).some(({ added }) => added);

  return (
    <div class="summary">
      <div class="scroll">
        <table aria-label="Stages">
          <Headings
            texts={['Stage']}
            numbers={['In', ...(adds ? ['Added'] : []), 'Out', 'Filtered', 'Rejected', 'Failed']}
          />
          <tbody>
            {Object.entries(stages).map(([name, counts]) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                <Amount of={counts.in} />
                {adds && <Amount of={counts.added ?? 0} />}
                <Amount of={counts.out} />
                <Amount of={counts.filtered} />
                <Amount of={counts.rejected} alarming />
                <Amount of={counts.failed} alarming />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <aside>
        <Downloads detail={detail} />
        {reasons.length > 0 && <h3>Filtered, by reason</h3>}
        {reasons.map(([reason, amount]) => (
          <p key={reason} class="pair">
            <span class="grow">{reason}</span> {count(amount)}
          </p>
        ))}
      </aside>
    </div>
  );
}

function Downloads({ detail: { report, files } }: { detail: RunDetail }) {
  const { problem, start } = useAction();
  const records = new Map(Object.entries(report.outputs).map(([name, output]) => [name, output.records]));
  records.set('rejected', report.rejected).set('failed', report.failed);

  async function download(file: string): Promise<void> {
    const { link } = await call<{ link: string }>('GET', pathOf('runs', report.runId, 'links', file));
    Object.assign(document.createElement('a'), { href: link, download: file }).click();
  }

  return (
    <>
      <h3>Results</h3>
      {files.length === 0 && <p class="muted">The files are written when the run ends.</p>}
      {files.map((file) => {
        const amount = file === REPORT_FILE ? undefined : records.get(outputOf(file));
        return (
          <button
            key={file}
            class="download"
            aria-label={`Download ${file}`}
            onClick={() => start(() => download(file))}
          >
            <Icon name="download" />
            <span class="grow">{file}</span>
            {amount !== undefined && <span class="muted">{count(amount, 'record')}</span>}
          </button>
        );
      })}
      {files.length > 0 && Object.values(report.outputs).some(({ folder }) => folder) && (
        <p class="muted">
          An output of files is only listed here. To save the files, run <code>millrace download {report.runId}</code>.
        </p>
      )}
      {problem !== undefined && <Notice tone="bad" title={problem} />}
    </>
  );
}
