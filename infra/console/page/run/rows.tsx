import { useState } from 'preact/hooks';
import type { Report } from '../../../../shared/client/index.ts';
import type { ListedRecord } from '../../../../shared/ledger/listed-records.ts';
import type { RowList, RowPage } from '../../protocol.ts';
import { placeOf } from '../format.ts';
import { Pager } from '../parts/pager.tsx';
import { Fields } from '../parts/record.tsx';
import { Search } from '../parts/search.tsx';
import { Answered, Empty } from '../parts/states.tsx';
import { TraceLink } from '../parts/trace-link.tsx';
import { pathOf } from '../state/address.ts';
import { useAnswer } from '../state/use-answer.ts';

const MEANINGS = {
  rejected: 'Bad data, or refused by an approver. These are never retried.',
  failed: 'The code or a service gave up on these. Mend the cause, then redrive the run.',
};

const FORMS = { written: 'As written', read: 'As read' };

interface RowsProps {
  report: Report;
  list: RowList;
}

export function Rows({ report, list }: RowsProps) {
  const [query, setQuery] = useState({ match: '', skip: 0 });
  if (report[list] === 0) return <Empty icon="check" title={`No ${list} rows`} />;
  return (
    <>
      <div class="bar">
        <p class="grow muted">{MEANINGS[list]}</p>
        <Search label="Reason or value" onSearch={(match) => setQuery({ match, skip: 0 })} />
      </div>
      <Listed report={report} list={list} {...query} onSkip={(skip) => setQuery({ ...query, skip })} />
    </>
  );
}

interface ListedProps extends RowsProps {
  match: string;
  skip: number;
  onSkip: (skip: number) => void;
}

function Listed({ report, list, match, skip, onSkip }: ListedProps) {
  const { runId, revision, status } = report;
  const path = `${pathOf('runs', runId, 'rows', list)}?${new URLSearchParams({ match, skip: String(skip) })}`;
  const answer = useAnswer<RowPage>(path, `${revision} ${status} ${report[list]}`);

  return (
    <Answered what={`the ${list} rows`} answer={answer}>
      {({ items, more }) => (
        <>
          {items.length === 0 && <Empty icon="search" title={match ? `No row matches “${match}”` : 'No rows here'} />}
          <ul class="items" aria-label={`The ${list} rows`}>
            {items.map((row) => itemOf(runId, row))}
          </ul>
          <Pager skip={skip} shown={items.length} more={more} onSkip={onSkip} />
        </>
      )}
    </Answered>
  );
}

function itemOf(runId: string, { line, stage, reason, as, record }: ListedRecord) {
  return (
    <li>
      <div class="line">
        <strong>{placeOf(line)}</strong>
        <span class="tag">{stage}</span>
        <span class="grow reason">{reason}</span>
        {as && <span class="muted">{FORMS[as]}</span>}
        <TraceLink runId={runId} line={line} />
      </div>
      <Fields record={record} />
    </li>
  );
}
