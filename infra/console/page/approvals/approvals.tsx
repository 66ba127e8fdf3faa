import { useRef, useState } from 'preact/hooks';
import type { ApprovalRequest, Receipt } from '../../../../shared/client/index.ts';
import type { Page, Snapshot } from '../../protocol.ts';
import { count } from '../format.ts';
import { Search } from '../parts/search.tsx';
import { Answered, Empty } from '../parts/states.tsx';
import { linkTo } from '../state/address.ts';
import { useAnswer } from '../state/use-answer.ts';
import { DecisionDialog, Receipts, type Proposal } from './decision.tsx';
import { Requests } from './requests.tsx';

export function Approvals({ snapshot, runId }: { snapshot: Snapshot; runId: string | undefined }) {
  const answer = useAnswer<Page<ApprovalRequest>>('approvals', snapshot.approvals.edition);
  const [match, setMatch] = useState('');
  const [proposal, propose] = useState<Proposal>();
  const [receipts, setReceipts] = useState<Receipt[]>([]);
  const list = useRef<HTMLElement>(null);

  function listOf({ items, more }: Page<ApprovalRequest>) {
    // The ledger's index can still list what was decided a moment ago.
    const answered = new Set(receipts.filter(({ result }) => result !== 'invalid').map(({ approvalId }) => approvalId));
    const waiting = items.filter((item) => !answered.has(item.id) && (runId ?? item.runId) === item.runId);
    const found = waiting.filter((item) => holds(item, match));
    return (
      <>
        {found.length > 0 && <Requests requests={found} now={snapshot.now} propose={propose} />}
        {found.length === 0 && waiting.length > 0 && <Empty icon="search" title={`No record matches “${match}”`} />}
        {waiting.length === 0 && !more && (
          <Empty icon="check" title="Nothing waits for approval">
            Records that the pipeline holds for a decision appear here. Past decisions are on the page of their run.
          </Empty>
        )}
        {more && (
          <p class="bar pager muted">Only the oldest {count(items.length)} are listed. More follow as you decide.</p>
        )}
      </>
    );
  }

  function onClose(): void {
    propose(undefined);
    // The button that opened the dialog has gone with its record.
    if (document.activeElement?.closest('main > section') !== list.current) list.current?.focus();
  }

  return (
    <>
      <div class="title">
        <div class="grow">
          <h1>Approvals</h1>
          {runId === undefined ? (
            <p>Records that wait for a decision, the oldest first.</p>
          ) : (
            <p>
              Of run <a href={linkTo('runs', runId)}>{runId}</a> only. <a href={linkTo('approvals')}>Show all</a>
            </p>
          )}
        </div>
        <Search label="File, stage or value" onSearch={setMatch} />
      </div>
      {receipts.length > 0 && <Receipts receipts={receipts} />}
      <section ref={list} class="card" aria-label="Approvals" tabIndex={-1}>
        <Answered what="the approvals" answer={answer}>
          {listOf}
        </Answered>
      </section>
      {proposal && (
        <DecisionDialog proposal={proposal} identity={snapshot.identity} onDecided={setReceipts} onClose={onClose} />
      )}
    </>
  );
}

function holds({ source, stage, record }: ApprovalRequest, match: string): boolean {
  const needle = JSON.stringify(match).slice(1, -1).toLowerCase();
  return JSON.stringify([source, stage, record]).toLowerCase().includes(needle);
}
