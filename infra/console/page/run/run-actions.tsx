import { useState } from 'preact/hooks';
import { hasEnded, type Report } from '../../../../shared/records/report.ts';
import { Confirm } from '../parts/confirm.tsx';
import { pathOf } from '../state/address.ts';
import { call } from '../state/api.ts';

const ACTIONS = {
  cancel: {
    verb: 'Cancel run',
    title: 'Cancel this run?',
    effect: 'Its work stops and its waiting approvals are withdrawn. What its steps have done elsewhere stays done.',
  },
  redrive: {
    verb: 'Redrive',
    title: 'Redrive this run?',
    effect: 'Its failed records go through the pipeline again, as a new revision. Rejected records stay rejected.',
  },
};

export function RunActions({ report: { runId, status } }: { report: Report }) {
  const [asked, ask] = useState<keyof typeof ACTIONS>();
  const offered = hasEnded(status) ? 'redrive' : 'cancel';

  return (
    <>
      {status !== 'succeeded' && (
        <button class={offered === 'redrive' ? 'primary' : undefined} onClick={() => ask(offered)}>
          {ACTIONS[offered].verb}
        </button>
      )}
      {asked && (
        <Confirm
          title={ACTIONS[asked].title}
          verb={ACTIONS[asked].verb}
          danger={asked === 'cancel'}
          act={() => call('POST', pathOf('runs', runId, asked))}
          onClose={() => ask(undefined)}
        >
          <p>{ACTIONS[asked].effect}</p>
        </Confirm>
      )}
    </>
  );
}
