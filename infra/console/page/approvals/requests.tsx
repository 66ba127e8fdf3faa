import { useState } from 'preact/hooks';
import type { ApprovalRequest } from '../../../../shared/client/index.ts';
import { ROWS_PER_PAGE } from '../../protocol.ts';
import { count, dateAndTime, fileName, placeOf, roughly } from '../format.ts';
import { Pager } from '../parts/pager.tsx';
import { Fields } from '../parts/record.tsx';
import { linkTo } from '../state/address.ts';
import { toggled } from '../state/toggled.ts';
import type { Proposal } from './decision.tsx';

interface RequestsProps {
  requests: ApprovalRequest[];
  now: number;
  propose: (proposal: Proposal) => void;
}

/** A selection holds only what is listed: never a record that arrives later, nor one that a search hides. */
export function Requests({ requests, now, propose }: RequestsProps) {
  const [ticked, setTicked] = useState<string[]>([]);
  const [wantedSkip, setSkip] = useState(0);
  const selected = requests.filter(({ id }) => ticked.includes(id));
  const all = selected.length === requests.length;
  const skip = wantedSkip < requests.length ? wantedSkip : 0;
  const shown = requests.slice(skip, skip + ROWS_PER_PAGE);

  function itemOf(request: ApprovalRequest) {
    const { id, runId, source, line, stage, record, requestedAt, expiresAt } = request;
    const name = `${placeOf(line).toLowerCase()} of ${fileName(source)}`;
    return (
      <li key={id} class={ticked.includes(id) ? 'selected' : undefined}>
        <div class="line">
          <input
            type="checkbox"
            aria-label={`Select ${name}`}
            checked={ticked.includes(id)}
            onChange={() => setTicked(toggled(ticked, id))}
          />
          <a href={linkTo('runs', runId)}>{fileName(source)}</a>
          <strong>{placeOf(line)}</strong>
          <span class="tag">{stage}</span>
          <span class="grow muted" title={`Expires ${dateAndTime(expiresAt)}`}>
            Asked {roughly(now - Date.parse(requestedAt))} ago · expires in {roughly(Date.parse(expiresAt) - now)}
          </span>
          <span class="line">
            <button aria-label={`Reject ${name}`} onClick={() => propose({ decision: 'reject', requests: [request] })}>
              Reject
            </button>
            <button
              aria-label={`Approve ${name}`}
              onClick={() => propose({ decision: 'approve', requests: [request] })}
            >
              Approve
            </button>
          </span>
        </div>
        <Fields record={record} />
      </li>
    );
  }

  return (
    <>
      <div class="bar bulk">
        <label class="line">
          <input
            type="checkbox"
            checked={all}
            indeterminate={!all && selected.length > 0}
            onChange={() => setTicked(all ? [] : requests.map(({ id }) => id))}
          />
          Select all {count(requests.length)}
        </label>
        <span class="grow muted">{selected.length > 0 && `${count(selected.length)} selected`}</span>
        <button disabled={selected.length === 0} onClick={() => propose({ decision: 'reject', requests: selected })}>
          Reject selected
        </button>
        <button
          class="primary"
          disabled={selected.length === 0}
          onClick={() => propose({ decision: 'approve', requests: selected })}
        >
          Approve selected
        </button>
      </div>
      <ul class="items">{shown.map(itemOf)}</ul>
      <Pager skip={skip} shown={shown.length} more={skip + shown.length < requests.length} onSkip={setSkip} />
    </>
  );
}
