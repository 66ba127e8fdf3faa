import { DefinitionError, pipeline } from 'millrace';
import { expect, it } from 'vitest';

const plain = { name: 'erp', deliver() {} };
const transactional = { ...plain, commit() {} };
const table = { partitionKey: { name: 'pk', type: 'string' }, actions: ['dynamodb:PutItem'] };
const define = (destination, options) => pipeline('orders', (p) => p.read().to('booked', destination, options));

it.each([
  ['name undefined: a name starts with a letter', undefined],
  ['deliver must be a function, got undefined.', { name: 'erp' }],
  ['commit must be a function, got true.', { ...plain, commit: true }],
  ['batchSize must be a whole number from 1 to 10000, got 0.', { ...plain, batchSize: 0 }],
  ['needs: there is no option "bucket". The options are table, queue, grants.', { ...plain, needs: { bucket: true } }],
  ['needs a table and a queue, but has one address.', { ...plain, needs: { table, queue: true } }],
  ["the name of a table's key must be some text", { ...plain, needs: { table: { ...table, partitionKey: 'pk' } } }],
  ['the type of the key "sk" must be one of', { ...plain, needs: { table: { ...table, sortKey: { name: 'sk' } } } }],
  ['a table lists its actions', { ...plain, needs: { table: { ...table, actions: [] } } }],
  ['a grant its actions and resources', { ...plain, needs: { grants: [{ actions: ['s3:PutObject'] }] } }],
  ['a grant its actions and resources', { ...plain, needs: { grants: { actions: ['s3:PutObject'] } } }],
  ['there is no option "ordered"', plain, { ordered: true }],
  ['a transaction takes no capacity', transactional, { capacity: 2 }],
  ['whenFull or fallback', transactional, { policy: { fallback: () => undefined } }],
])('refuses: %s', (message, destination, options?) => {
  const defining = () => define(destination, options);
  expect(defining).toThrow(DefinitionError);
  expect(defining).toThrow(/^Stage "booked"/);
  expect(defining).toThrow(message);
});

it('makes a transaction only of a destination that has one of its functions', () => {
  const endsRuns = (destination) => define(destination).topology.stages[1].endsRuns ?? false;
  const destinations = [plain, { ...plain, commit: undefined }, transactional, { ...plain, abort() {} }];
  expect(destinations.map(endsRuns)).toEqual([false, false, true, true]);
});
