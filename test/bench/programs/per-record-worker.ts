import { BatchProcessor, EventType, processPartialResponse } from '@aws-lambda-powertools/batch';
import { IdempotencyConfig, makeIdempotent } from '@aws-lambda-powertools/idempotency';
import { DynamoDBPersistenceLayer } from '@aws-lambda-powertools/idempotency/dynamodb';
import { dynamodb } from './clients.ts';
import { priceRow, reader } from './retail-rules.ts';
import { addTotals, putParts } from './store-results.ts';

const processor = new BatchProcessor(EventType.SQS);
const config = new IdempotencyConfig({ eventKeyJmesPath: '[file, rows[0].line]' });
const persistenceStore = new DynamoDBPersistenceLayer({ tableName: process.env.IDEMPOTENCY, awsSdkV3Client: dynamodb });

const priceOnce = makeIdempotent(
  async ({ layout, rows: [row] }) => {
    const totals = new Map();
    const outcome = priceRow(row, reader.checker(layout), totals);
    await addTotals(row.value.Country, totals);
    return outcome;
  },
  { persistenceStore, config },
);

/** A batch's rows are priced side by side, and written as one object. */
export async function handler(event, context) {
  config.registerLambdaContext(context);
  const outcomes = [];
  const take = async ({ body }) => outcomes.push(await priceOnce(JSON.parse(body)));
  const response = await processPartialResponse(event, take, processor, { context });
  await putParts(event.Records[0].messageId, outcomes);
  return response;
}
