import { ConditionalCheckFailedException, type DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, GetCommand, QueryCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { LEDGER_KEYS, type Change, type Condition, type Key, type Table } from './table.ts';

type Query = Omit<QueryCommand['input'], 'TableName'>;

export class DynamoTable implements Table {
  readonly #client: DynamoDBDocumentClient;
  readonly #name: string;

  constructor(client: DynamoDBClient, name: string) {
    this.#client = DynamoDBDocumentClient.from(client, { marshallOptions: { removeUndefinedValues: true } });
    this.#name = name;
  }

  async get<Item>(key: Key): Promise<Item | undefined> {
    const { Item } = await this.#client.send(new GetCommand({ TableName: this.#name, Key: key, ConsistentRead: true }));
    return Item as Item | undefined;
  }

  async update<Item>(key: Key, change: Change): Promise<Item | undefined> {
    try {
      const { Attributes = {} } = await this.#client.send(
        new UpdateCommand({ TableName: this.#name, Key: key, ...expressionsOf(change) }),
      );
      return Attributes as Item;
    } catch (error) {
      if (error instanceof ConditionalCheckFailedException) return undefined;
      throw error;
    }
  }

  query<Item>(pk: string, prefix: string): AsyncGenerator<Item> {
    return this.#items({
      KeyConditionExpression: 'pk = :pk AND begins_with(sk, :prefix)',
      ExpressionAttributeValues: { ':pk': pk, ':prefix': prefix },
      ConsistentRead: true,
    });
  }

  list<Item>(list: string, order: 'oldest-first' | 'newest-first'): AsyncGenerator<Item> {
    return this.#items({ ...listing(list), ScanIndexForward: order === 'oldest-first' });
  }

  /** Counts no further than 20 pages of 1 MB, which keeps a gauge cheap. */
  async countListed(list: string): Promise<number> {
    let [count, pages] = [0, 0];
    for await (const { Count = 0 } of this.#pages({ ...listing(list), Select: 'COUNT' })) {
      count += Count;
      if (++pages === 20) break;
    }
    return count;
  }

  async *#items<Item>(input: Query): AsyncGenerator<Item> {
    for await (const { Items = [] } of this.#pages(input)) for (const item of Items) yield item as Item;
  }

  async *#pages(input: Query) {
    let ExclusiveStartKey: Record<string, unknown> | undefined;
    do {
      const page = await this.#client.send(new QueryCommand({ ...input, TableName: this.#name, ExclusiveStartKey }));
      yield page;
      ExclusiveStartKey = page.LastEvaluatedKey;
    } while (ExclusiveStartKey);
  }
}

function listing(list: string) {
  return {
    IndexName: LEDGER_KEYS.index.name,
    KeyConditionExpression: '#list = :list',
    ExpressionAttributeNames: { '#list': LEDGER_KEYS.index.partition },
    ExpressionAttributeValues: { ':list': list },
  };
}

function expressionsOf({ set, keep, add, take, remove = [], when, gives = 'ALL_NEW' }: Change) {
  const values: Record<string, unknown> = {};
  function placeOf(value: unknown): string {
    const place = `:${Object.keys(values).length}`;
    values[place] = value;
    return place;
  }
  const terms = (attributes: object = {}, term: (name: string, value: string) => string) =>
    Object.entries(attributes).flatMap(([name, value]) =>
      value === undefined ? [] : term(`#${name}`, placeOf(value)),
    );

  const clauses = {
    SET: [
      ...terms(set, (name, value) => `${name} = ${value}`),
      ...terms(keep, (name, value) => `${name} = if_not_exists(${name}, ${value})`),
    ],
    ADD: terms(add, (name, value) => `${name} ${value}`),
    DELETE: terms(take, (name, value) => `${name} ${value}`),
    REMOVE: remove.map((name) => `#${name}`),
  };
  const update = Object.entries(clauses)
    .flatMap(([verb, parts]) => (parts.length > 0 ? [`${verb} ${parts.join(', ')}`] : []))
    .join(' ');
  const condition = when && conditionOf(when, placeOf);
  const names = `${update} ${condition ?? ''}`.match(/#\w+/g) ?? [];
  return {
    UpdateExpression: update,
    ConditionExpression: condition,
    ExpressionAttributeNames: Object.fromEntries(names.map((name) => [name, name.slice(1)])),
    ExpressionAttributeValues: values,
    ReturnValues: gives,
  };
}

function conditionOf(condition: Condition, placeOf: (value: unknown) => string): string {
  // DynamoDB refuses doubled parentheses, so only an inner group gets a pair.
  const inner = (part: Condition) =>
    Array.isArray(part) ? conditionOf(part, placeOf) : `(${conditionOf(part, placeOf)})`;
  if ('all' in condition) return condition.all.map(inner).join(' AND ');
  if ('any' in condition) return condition.any.map(inner).join(' OR ');

  const [path, test, value] = condition;
  const name = path.replace(/\w+/g, '#$&');
  if (test === 'exists') return `attribute_exists(${name})`;
  if (test === 'is absent') return `attribute_not_exists(${name})`;
  if (test === 'has') return `contains(${name}, ${placeOf(value)})`;
  return test === 'has fewer than' ? `size(${name}) < ${placeOf(value)}` : `${name} ${test} ${placeOf(value)}`;
}
