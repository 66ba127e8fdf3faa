import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  BatchWriteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  paginateQuery,
  PutCommand,
} from '@aws-sdk/lib-dynamodb';
import { Rejection, resource, runContext, type Destination } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const LARGEST_ITEM = 390_000;

export const ACTIONS = ['dynamodb:BatchWriteItem', 'dynamodb:GetItem', 'dynamodb:PutItem', 'dynamodb:Query'];

export const uses = {
  documents: resource('documents', {
    setUp: () => DynamoDBDocumentClient.from(new DynamoDBClient({})),
    cleanUp: (documents) => documents.destroy(),
  }),
  sender: runContext('sender', ({ metadata }) => metadata.sender),
};

/** Stages items under their transaction, and publishes them all with one marker that names it. */
export class Staging implements Destination<object, string> {
  name = 'staging';
  batchSize = 25;
  needs;
  #label;

  constructor(label, actions = ACTIONS) {
    this.#label = label;
    this.needs = {
      table: { partitionKey: { name: 'pk', type: 'string' }, sortKey: { name: 'sk', type: 'string' }, actions },
    };
  }

  encode(record) {
    const body = JSON.stringify(record);
    if (body.length > LARGEST_ITEM) throw new Error(`It is too large for ${this.#label}.`);
    return body;
  }

  prepare(context) {
    return this.#tell('prepare', context);
  }

  async deliver(bodies, context) {
    const { address, transactionId: pk, idempotencyKeys } = context;
    const { refuse } = await this.#tell('deliver', context, { ids: bodies.map((body) => JSON.parse(body).id) });
    const items = bodies.map((body, index) => ({ pk, sk: idempotencyKeys[index], body }));
    const isRefused = ({ body }) => JSON.parse(body).id === refuse;

    const puts = items.filter((item) => !isRefused(item)).map((Item) => ({ PutRequest: { Item } }));
    const handedBack = (await write(puts, context)).map(({ PutRequest }) => PutRequest.Item.sk);
    return items.map((item) => {
      if (isRefused(item)) return new Rejection(`There is no account ${refuse}.`);
      return handedBack.includes(item.sk) ? new Error(`${address} is busy.`) : undefined;
    });
  }

  async commit(context) {
    const { address, loadId, transactionId, records } = context;
    await this.#tell('commit', context);
    if (await publishedBy(context)) return;

    const { length } = await stagedIn(context);
    if (length !== records) throw new Error(`${length} of ${records} records are staged.`);
    const marker = { TableName: address, Item: { pk: loadId, sk: 'published', transactionId } };
    await context.uses.documents.send(new PutCommand({ ...marker, ConditionExpression: 'attribute_not_exists(pk)' }));
  }

  async abort(context) {
    await this.#tell('abort', context);
    if ((await publishedBy(context)) === context.transactionId) return;

    const deletes = (await stagedIn(context)).map(({ pk, sk }) => ({ DeleteRequest: { Key: { pk, sk } } }));
    while (deletes.length > 0) deletes.push(...(await write(deletes.splice(0, this.batchSize), context)));
  }

  #tell(call, { run, records, idempotencyKeys, uses: { sender }, signal }, more = {}) {
    const { MILLRACE_STAGE: inFunction, TENANT: tenant } = process.env;
    const told = { call, to: this.#label, runId: run.id, revision: run.revision, records, idempotencyKeys };
    return tellOutside({ ...told, inFunction, tenant, sender, ...more }, signal);
  }
}

/** Gives the requests that were handed back. */
async function write(requests, { address, uses: { documents } }) {
  if (requests.length === 0) return [];
  const { UnprocessedItems } = await documents.send(new BatchWriteCommand({ RequestItems: { [address]: requests } }));
  return UnprocessedItems?.[address] ?? [];
}

export async function publishedBy({ address, loadId, uses: { documents } }) {
  const marker = { TableName: address, Key: { pk: loadId, sk: 'published' }, ConsistentRead: true };
  return (await documents.send(new GetCommand(marker))).Item?.transactionId;
}

export async function stagedIn({ address, transactionId, uses: { documents } }) {
  const query = {
    TableName: address,
    KeyConditionExpression: 'pk = :pk',
    ExpressionAttributeValues: { ':pk': transactionId },
    ConsistentRead: true,
  };
  const items = [];
  for await (const { Items } of paginateQuery({ client: documents }, query)) items.push(...Items);
  return items;
}
