import type { Call } from './call.ts';

const READS = /^(Get|BatchGet|Head|List|Describe|Query|Scan|Receive)/;

/** Whether a call is meant to change something. */
export function isWrite({ operation }: Pick<Call, 'operation'>): boolean {
  return !READS.test(operation);
}
