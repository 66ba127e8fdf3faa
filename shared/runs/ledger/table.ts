import { ConditionalCheckFailedException, type DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, GetCommand, QueryCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import { LEDGER_KEYS } from '../deployment.ts';
import { FIRST_FORMAT, isKnownFormat, UnknownFormat } from '../format.ts';

type Query = Omit<QueryCommand['input'], 'TableName'>;

export interface Key {
  pk: string;
  sk: string;
}

/** In expressions, `#name` stands for the attribute of that name. */
export interface Change {
  /** Undefined values are left out. */
  set?: Record<string, unknown>;
  /** Sets what is not there yet. */
  keep?: Record<string, unknown>;
  /** Adds to numbers and sets. */
  add?: Record<string, number | Set<string>>;
  /** Takes from sets. */
  take?: Record<string, Set<string>>;
  remove?: string[];
  when?: string;
  /** The `:values` of the condition. */
  values?: Record<string, unknown>;
  /** @default 'ALL_NEW' */
  gives?: 'ALL_NEW' | 'ALL_OLD';
}

/** The ledger's table. Every write touches one item, and gives it the first format's version unless it keeps a `v`. */
export class Table {
  readonly #client: DynamoDBDocumentClient;
  readonly #name: string;

  constructor(client: DynamoDBClient, name: string) {
    this.#client = DynamoDBDocumentClient.from(client, { marshallOptions: { removeUndefinedValues: true } });
    this.#name = name;
  }

  async get<Item>(key: Key): Promise<Item | undefined> {
    const { Item } = await this.#client.send(new GetCommand({ TableName: this.#name, Key: key, ConsistentRead: true }));
    return Item && checked<Item>(Item);
  }

  /** Gives undefined when the condition does not hold. */
  async update<Item>(key: Key, change: Change): Promise<Item | undefined> {
    try {
      const { Attributes = {} } = await this.#client.send(
        new UpdateCommand({ TableName: this.#name, Key: key, ...expressionsOf(change) }),
      );
      return checked<Item>(Attributes);
    } catch (error) {
      if (error instanceof ConditionalCheckFailedException) return undefined;
      throw error;
    }
  }

  /** Every item of a partition whose sort key starts with the prefix, read consistently. */
  query<Item>(pk: string, prefix: string): AsyncGenerator<Item> {
    return this.#items({
      KeyConditionExpression: 'pk = :pk AND begins_with(sk, :prefix)',
      ExpressionAttributeValues: { ':pk': pk, ':prefix': prefix },
      ConsistentRead: true,
    });
  }

  /** A listing can lag behind the items, so nothing is decided from one. */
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
    for await (const { Items = [] } of this.#pages(input)) for (const item of Items) yield checked<Item>(item);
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

function checked<Item>(item: Record<string, unknown>): Item {
  if ('v' in item && !isKnownFormat(item.v)) throw new UnknownFormat(`The ledger item ${String(item.pk)}`, item.v);
  return item as Item;
}

function expressionsOf({ set, keep, add, take, remove = [], when, values, gives = 'ALL_NEW' }: Change) {
  const given: Record<string, unknown> = { ...values };
  const terms = (attributes: object = {}, term: (name: string, value: string) => string) =>
    Object.entries(attributes)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => {
        given[`:new_${name}`] = value;
        return term(`#${name}`, `:new_${name}`);
      });

  const clauses = {
    SET: [
      ...terms(set, (name, value) => `${name} = ${value}`),
      ...terms({ v: FIRST_FORMAT, ...keep }, (name, value) => `${name} = if_not_exists(${name}, ${value})`),
    ],
    ADD: terms(add, (name, value) => `${name} ${value}`),
    DELETE: terms(take, (name, value) => `${name} ${value}`),
    REMOVE: remove.map((name) => `#${name}`),
  };
  const update = Object.entries(clauses)
    .flatMap(([verb, parts]) => (parts.length > 0 ? [`${verb} ${parts.join(', ')}`] : []))
    .join(' ');
  const names = `${update} ${when ?? ''}`.match(/#\w+/g) ?? [];
  return {
    UpdateExpression: update,
    ConditionExpression: when,
    ExpressionAttributeNames: Object.fromEntries(names.map((name) => [name, name.slice(1)])),
    ExpressionAttributeValues: given,
    ReturnValues: gives,
  };
}
