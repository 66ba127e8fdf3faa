import type { StandardSchemaV1 } from '@standard-schema/spec';
import { columnsOf } from '../../formats/schema/columns.ts';
import { spellerFor } from '../../formats/schema/spell-record.ts';
import { DefinitionError, oneOf, requireText } from '../../graph/definition-error.ts';
import type { TableKey } from '../../graph/description.ts';
import type { Key } from '../../records/keys.ts';
import type { Destination } from '../destination.ts';
import { itemKey, requireKeys } from './item-key.ts';

type KeyOf<T, Type> = { [Name in keyof T & string]: T[Name] extends Type ? Name : never }[keyof T & string];

/** A property of the record. One that holds a number says so. */
export type TableKeyOption<T> = KeyOf<T, string | Date> | { name: KeyOf<T, number | bigint>; type: 'number' };

export interface TableKeys<T> {
  partitionKey: TableKeyOption<T>;
  /** @default none */
  sortKey?: TableKeyOption<T>;
}

type GivenKey = string | TableKey;

/** Puts each record in a DynamoDB table. */
export function table(
  where: string,
  given: { partitionKey?: GivenKey; sortKey?: GivenKey },
  schema: StandardSchemaV1 | undefined,
): Destination<unknown> & { keyOf: (record: unknown) => Key } {
  const columns = columnsOf(schema)?.list.map((column) => column.name);

  function keyOf(option: string, key: GivenKey | undefined): TableKey {
    const { name, type } = typeof key === 'object' ? key : ({ name: key ?? '', type: 'string' } as const);
    requireText(`${where}: ${option}`, name);
    if (columns?.includes(name) === false)
      throw new DefinitionError(`${where}: the schema leaves out the key "${name}". Add it.`);
    return { name, type: oneOf(`${where}: ${option}.type`, type, ['string', 'number']) };
  }

  const partitionKey = keyOf('partitionKey', given.partitionKey);
  const sortKey = given.sortKey === undefined ? undefined : keyOf('sortKey', given.sortKey);
  const keys = sortKey ? [partitionKey, sortKey] : [partitionKey];
  const spell = schema && spellerFor(schema, 'json');

  function encode(record: unknown): unknown {
    const item = spell ? spell(record) : record;
    requireKeys(item, keys);
    return item;
  }

  return {
    name: 'table',
    needs: { table: { partitionKey, sortKey, actions: ['dynamodb:BatchWriteItem'] } },
    batchSize: 25,
    encode,
    keyOf: (record) => itemKey(encode(record), keys),
    // A definition loads no SDK.
    deliver: async (records, { address }) =>
      (await import('./put-items.ts')).putItems(address, [partitionKey, sortKey], records),
  };
}
