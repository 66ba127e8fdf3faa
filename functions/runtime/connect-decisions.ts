import { SFNClient } from '@aws-sdk/client-sfn';
import { Decisions } from '../../shared/runs/decisions.ts';
import { clientConfig } from '../../shared/runs/services.ts';
import type { Runtime } from './runtime.ts';

/** Apart from the runtime, so that only the functions that deal with approvals load the Step Functions client. */
export function connectDecisions({ approvals }: Runtime): { sfn: SFNClient; decisions: Decisions } {
  const sfn = new SFNClient(clientConfig({}));
  return { sfn, decisions: new Decisions(approvals, sfn) };
}
