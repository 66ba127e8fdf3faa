import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { BatchWriteCommand, DynamoDBDocumentClient, NumberValue } from '@aws-sdk/lib-dynamodb';
import { Digits } from '../../formats/digits.ts';
import type { TableKey } from '../../graph/description.ts';
import { messageOf } from '../../records/errors.ts';
import { isPlainObject } from '../../records/travel.ts';
import { clientConfig } from '../../services/config.ts';
import { Unfit } from '../destination.ts';
import { attributeKey } from './item-key.ts';

// An item that is handed back keeps its digits, so that its key is found again.
const DOCUMENTS = { marshallOptions: { removeUndefinedValues: true }, unmarshallOptions: { wrapNumbers: true } };

let client: DynamoDBDocumentClient | undefined;

/** Gives, for each record, the error that kept it out. */
export async function putItems(
  name: string,
  keys: (TableKey | undefined)[],
  records: unknown[],
): Promise<(Error | undefined)[]> {
  client ??= DynamoDBDocumentClient.from(new DynamoDBClient(clientConfig({})), DOCUMENTS);
  const keyOf = (item: Record<string, unknown> = {}) =>
    JSON.stringify(keys.map((key) => key && attributeKey(withDigits(item[key.name]))));

  try {
    const items = records.map((record) => Object(asAttribute(record)) as Record<string, unknown>);
    // DynamoDB refuses a batch that names a key twice. One by one, the later would replace the earlier.
    const puts = [...new Map(items.map((Item) => [keyOf(Item), { PutRequest: { Item } }])).values()];
    const { UnprocessedItems = {} } = await client.send(new BatchWriteCommand({ RequestItems: { [name]: puts } }));

    const handedBack = new Set(UnprocessedItems[name]?.map(({ PutRequest }) => keyOf(PutRequest?.Item)));
    const busy = new Error('DynamoDB handed the item back unprocessed.');
    return items.map((item) => (handedBack.has(keyOf(item)) ? busy : undefined));
  } catch (error) {
    // An error without metadata was thrown before anything was sent.
    const isOurs = error instanceof Error && (error.name === 'ValidationException' || !('$metadata' in error));
    throw isOurs ? new Unfit(messageOf(error), { cause: error }) : error;
  }
}

function withDigits(value: unknown): unknown {
  return value instanceof NumberValue ? new Digits(value.value) : value;
}

function asAttribute(value: unknown): unknown {
  if (value instanceof Digits) return typeof value.value === 'number' ? value.value : NumberValue.from(value.text);
  // The SDK refuses a number beyond 2^53, which DynamoDB holds.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return NumberValue.from(String(value));
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(asAttribute);
  if (value instanceof Map) return new Map([...value].map(([name, each]) => [name, asAttribute(each)]));
  if (value instanceof Set) return new Set([...value].map(asAttribute));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, asAttribute(each)]));
}
