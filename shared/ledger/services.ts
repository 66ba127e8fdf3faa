import type { ObjectStore } from '../services/objects.ts';
import type { Table } from '../services/table.ts';
import { versioned } from './format.ts';
import { ApprovalLedger } from './items/approvals.ts';
import { Leases } from './items/leases.ts';
import { ParcelLedger } from './items/parcels.ts';
import { RunLedger } from './items/runs.ts';
import type { Queues } from './messages.ts';
import { WorkBucket } from './work-bucket.ts';

/** The ledger, on any table and store. Functions, the client and tests in memory all work through this. */
export function ledgerOn(given: Table, objects: ObjectStore, workBucket: string) {
  const table = versioned(given);
  return {
    table,
    objects,
    leases: new Leases(table),
    parcels: new ParcelLedger(table),
    runs: new RunLedger(table),
    approvals: new ApprovalLedger(table),
    work: new WorkBucket(objects, workBucket),
  };
}

export type Services = ReturnType<typeof ledgerOn> & { queues: Queues };
