import { useState } from 'preact/hooks';
import { ROWS_PER_PAGE, type Decided } from '../../protocol.ts';
import { dateAndTime, placeOf } from '../format.ts';
import { Badge } from '../parts/badge.tsx';
import { Pager } from '../parts/pager.tsx';
import { Fields } from '../parts/record.tsx';
import { Answered, Empty } from '../parts/states.tsx';
import { TraceLink } from '../parts/trace-link.tsx';
import { pathOf } from '../state/address.ts';
import { useAnswer } from '../state/use-answer.ts';

export function Decisions({ runId, edition }: { runId: string; edition: string }) {
  const answer = useAnswer<Decided[]>(pathOf('runs', runId, 'decisions'), edition);
  const [skip, setSkip] = useState(0);

  function listOf(all: Decided[]) {
    if (all.length === 0) return <Empty icon="file" title="Nothing has been decided in this run" />;
    const shown = all.slice(skip, skip + ROWS_PER_PAGE);
    return (
      <>
        <ul class="items" aria-label="Decisions">
          {shown.map(itemOf)}
        </ul>
        <Pager skip={skip} shown={shown.length} more={skip + shown.length < all.length} onSkip={setSkip} />
      </>
    );
  }

  return (
    <Answered what="the decisions" answer={answer}>
      {listOf}
    </Answered>
  );
}

function itemOf({ id, runId, line, stage, record, decision: { outcome, by, at, comment } }: Decided) {
  return (
    <li key={id}>
      <div class="line">
        <strong>{placeOf(line)}</strong>
        <span class="tag">{stage}</span>
        <Badge>{outcome}</Badge>
        <span class="grow muted">
          {by !== null && `by ${by} `}at {dateAndTime(at)}
        </span>
        <TraceLink runId={runId} line={line} />
      </div>
      {comment && <blockquote>{comment}</blockquote>}
      <Fields record={record} />
    </li>
  );
}
