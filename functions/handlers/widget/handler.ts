import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { WidgetParams } from '../../../shared/ledger/deployment.ts';
import { ENVIRONMENT } from '../../../shared/ledger/environment.ts';
import { versioned } from '../../../shared/ledger/format.ts';
import { ApprovalLedger } from '../../../shared/ledger/items/approvals.ts';
import { RunLedger } from '../../../shared/ledger/items/runs.ts';
import { DynamoTable } from '../../../shared/services/dynamodb.ts';
import { approvalsView, runsView } from './views.ts';

const MOST_ROWS = 25;

const DESCRIPTION = 'Lists the recent runs of a Millrace pipeline, or with `view: approvals` those that wait.';

/** Draws the dashboard's custom widgets. It loads none of the user's code, and its role can only read the listings. */
export function createHandler() {
  const table = versioned(new DynamoTable(new DynamoDBClient(), process.env[ENVIRONMENT.ledger]!));
  const place = { region: process.env.AWS_REGION!, outputBucket: process.env[ENVIRONMENT.outputBucket]! };

  return async ({ view, stateMachines, describe }: Partial<WidgetParams> & { describe?: boolean }) => {
    if (describe) return { markdown: DESCRIPTION };
    if (view !== 'approvals') return runsView(await firstOf(new RunLedger(table).list()), place);

    const { rows, more } = await firstOf(new ApprovalLedger(table).waiting());
    return approvalsView({ rows: rows.map(({ request }) => request), more }, { ...place, stateMachines });
  };
}

async function firstOf<Row>(listing: AsyncIterable<Row>): Promise<{ rows: Row[]; more: boolean }> {
  const rows: Row[] = [];
  for await (const row of listing) {
    if (rows.length === MOST_ROWS) return { rows, more: true };
    rows.push(row);
  }
  return { rows, more: false };
}
