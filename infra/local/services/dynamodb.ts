import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { isObject, parseObject, text, type Call } from '../gateway/call.ts';
import { jsonReply, unsupported, type Service } from '../gateway/reply.ts';
import { list } from '../template/resolver.ts';
import type { Stack } from '../template/stack.ts';

interface Index {
  IndexName: string;
  KeySchema: unknown;
  Projection: unknown;
}

interface TableProperties {
  KeySchema: unknown;
  AttributeDefinitions: unknown;
  GlobalSecondaryIndexes?: Index[];
  LocalSecondaryIndexes?: Index[];
}

type Dynalite = (options: { createTableMs: number }) => EventEmitter;
type Answer = { status: number; output: Record<string, unknown> };

/** dynalite wants a signature to be there, and does not check it. */
const HEADERS = {
  'content-type': 'application/x-amz-json-1.0',
  authorization: 'AWS4-HMAC-SHA256 Credential=local, SignedHeaders=host, Signature=local',
  'x-amz-date': '20000101T000000Z',
};

/** Creates the stack's tables on dynalite. Its server never listens: requests are handed to it in this process. */
export async function dynamodbService(stack: Stack): Promise<Service> {
  const dynalite: Dynalite = createRequire(import.meta.url)('dynalite');
  const server = dynalite({ createTableMs: 0 });

  const send = (operation: string, input: Call['input']) =>
    new Promise<Answer>((resolve) => {
      const headers = { ...HEADERS, 'x-amz-target': `DynamoDB_20120810.${operation}` };
      const body = Readable.from([Buffer.from(JSON.stringify(input))]);
      const response = {
        statusCode: 200,
        setHeader: () => response,
        end: (json = '') => resolve({ status: response.statusCode, output: parseObject(json) }),
      };
      server.emit('request', Object.assign(body, { method: 'POST', url: '/', headers }), response);
    });

  for (const table of stack.resources<TableProperties>('AWS::DynamoDB::Table', 'AWS::DynamoDB::GlobalTable')) {
    let { status, output } = await send('CreateTable', tableDefinition(table.name, table.properties));
    while (status === 200 && !(isObject(output.Table) && output.Table.TableStatus === 'ACTIVE')) {
      await sleep(1);
      ({ status, output } = await send('DescribeTable', { TableName: table.name }));
    }
    if (status !== 200) throw new Error(`${table.logicalId}: the table cannot be created. ${text(output.message)}`);
  }

  return async (call) => {
    const wanted = call.input.ReturnConsumedCapacity ?? 'NONE';
    const input = wanted === 'NONE' ? { ...call.input, ReturnConsumedCapacity: 'TOTAL' } : call.input;
    const { status, output } = await send(call.operation, input);
    if (text(output.__type).endsWith('UnknownOperationException')) return unsupported(call);

    const consumed = list(output.ConsumedCapacity).filter(isObject);
    const units = consumed.reduce((sum, { CapacityUnits }) => sum + Number(CapacityUnits), 0);
    const failedCondition = text(output.__type).endsWith('ConditionalCheckFailedException');
    if (wanted === 'NONE') delete output.ConsumedCapacity;
    return { ...jsonReply(output, status), capacityUnits: failedCondition ? 1 : units };
  };
}

function tableDefinition(TableName: string, properties: TableProperties): Call['input'] {
  const index = ({ IndexName, KeySchema, Projection }: Index) => ({ IndexName, KeySchema, Projection });
  return {
    TableName,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: properties.KeySchema,
    AttributeDefinitions: properties.AttributeDefinitions,
    GlobalSecondaryIndexes: properties.GlobalSecondaryIndexes?.map(index),
    LocalSecondaryIndexes: properties.LocalSecondaryIndexes?.map(index),
  };
}
