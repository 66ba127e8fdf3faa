import { beforeAll, expect, it } from 'vitest';
import { typeErrors } from '../../support/type-check.ts';

const GIVEN = `
import { field, fileTable, parameter, resource, row, subPipeline, type Builder, type Destination, type Steps, type Stream } from 'millrace';
import { z } from 'zod';
declare const p: Builder;
const orders = p.read(row({ id: field.text(), total: field.money(), at: field.dateTime({ optional: true }) }));
const names = orders.stage('name', (steps) => steps.map(({ id }) => id));
declare const steps: Steps<{ id: string; total: number }>;
const table = fileTable(row({ id: field.text() }), { file: 'a.csv', by: ({ id }) => id });
const Rate = resource<number>('rate');
const doubled = subPipeline({ unit: parameter('unit', 'g') }, (given: Stream<{ total: number }>) => given);
declare const erp: Destination<{ id: string }>;
declare const rated: Destination<{ id: string }, { id: string }, { rate: number }>;
const count = { initial: () => 0, add: (sum: number) => sum + 1 };
`;

// In each, «right|wrong» marks the only difference between code that compiles and code that must not.
const CASES = {
  'a column that the schema lacks': `orders.sink('s', (order) => order.«total|totl»)`,
  'an optional column taken for granted': `orders.sink('s', ({ at }) => at«?.|.»getTime())`,
  'a property that an earlier stage dropped': `names.sink('s', (name) => name.«length|total»)`,
  'a step for another record': `steps.map((order: { id: «string|number» }) => order)`,
  'a promise taken for its value': `steps.map(async () => 1).map((one: «number|Promise<number>») => one)`,
  'a branch that the route lacks': `orders.route({ large: () => true }).«large|small»`,
  'a property of only one merged stream': `p.merge(orders, «orders|names»).sink('s', (each) => each.total)`,
  'CSV of what is no object': `«orders|names».write('o', 'csv')`,
  'a CSV column that the record lacks': `orders.write('o', 'csv', { columns: ['«id|sku»'] })`,
  'a schema with a column that the record lacks': `orders.write('o', 'csv', { schema: row({ «id|sku»: field.text() }) })`,
  'a schema that leaves no room for a blank': `orders.write('o', 'jsonl', { schema: row({ at: field.dateTime({ optional: «true|false» }) }) })`,
  'a column left out that may not be blank': `orders.toQueue('q', { schema: row({ note: field.text({ optional: «true|false» }) }) })`,
  'a table with a schema of another type': `orders.toTable('t', { partitionKey: 'id', schema: z.object({ id: z.«string|number»() }) })`,
  'files of what has no blob': `«p.files()|orders».write('o', 'files')`,
  'a fallback of another type': `steps.map(() => 1, { fallback: () => «0|'none'» })`,
  'a lookup by another kind of key': `steps.lookup({ key: (o) => o.«id|total», from: new Map([['a', 1]]), into: 'n' })`,
  'a file table by another kind of key': `steps.lookup({ key: (o) => o.«id|total», from: table, into: 'n' }).map(({ n }) => n.id)`,
  'a missing value ignored': `steps.lookup({ key: () => 'a', from: { a: 1 }, into: 'n', missing: «0|null» }).map(({ n }) => n.toFixed())`,
  'unbatch of what is no batch': `orders«.batch('b', { size: 2 })|».stage('s', (all) => all.unbatch())`,
  'a batch step for single records': `steps.mapBatch((all) => «all.map(({ id }) => id)|all[0]»)`,
  'a group taken for a record': `orders.groupAdjacent('g', ({ id }) => id).sink('s', (group) => group.«records|total»)`,
  'a total taken for a record': `orders.reduce('r', count).sink('s', (sum) => sum.«toFixed|total»)`,
  "a generator's input taken for its output": `orders.transform('t', async function* () { yield 1; }).sink('s', (one) => one.«toFixed|id»)`,
  'a property of one side of a condition': `steps.when(() => true, (s) => s.map((o) => ({ ...o, vat: 1 }))).map((o) => o.«id|vat»)`,
  "a branch's answer of another type": `orders.parallel('x', { a: (s) => s.map(() => 1), b: (s) => s.map(() => '') }).sink('s', (o) => o.«a|b».toFixed())`,
  'a plan that names no part': `orders.plan(() => ['«wash|iron»'] as const, { wash: (some) => some })`,
  'a part that changes the record': `orders.plan(() => [], { wash: («some) => some|) => names» })`,
  'a reply that its schema lacks': `orders.ask('a', { timeout: '1d', reply: z.object({ slot: z.int() }) }).sink('s', (o) => o.reply.«slot|day»)`,
  'a resource that the stage does not use': `orders.sink('s', (_, { uses }) => uses.rate, { uses: { «rate|other»: Rate } })`,
  'a resource of another type': `Rate.is(«1|'one'»)`,
  'a sub-pipeline for other records': `«orders|names».through('d', doubled)`,
  'a parameter of another type': `orders.through('d', doubled, { unit: «'kg'|1000» })`,
  'a table key that is no text': `orders.toTable('t', { partitionKey: '«id|total»' })`,
  'a destination for other records': `«orders|names».to('t', erp)`,
  'a record taken for the item that encode made': `orders.to('t', { name: 'd', encode: ({ id }) => id, deliver: (ids) => ids[0]?.«length|total» })`,
  'a column that the items of a destination lack': `orders.to('t', { name: 'd', deliver: (all) => all[0]?.«total|totl» })`,
  'a destination without the resource that it uses': `orders.to('t', rated«, { uses: { rate: Rate } }|»)`,
  'a resource that a commit is not given': `orders.to('t', { name: 'd', deliver() {}, commit: ({ uses }) => uses.«rate|other» }, { uses: { rate: Rate } })`,
  'a count of records before the commit': `orders.to('t', { name: 'd', deliver() {}, «commit|prepare»: ({ records }) => records })`,
  'a duration with no unit': `orders.approve('a', { timeout: '«3d|3»' })`,
};

const variant = (side) =>
  GIVEN +
  Object.values(CASES)
    .join(';\n')
    .replace(/«(.*?)\|(.*?)»/g, side);
const FIRST_LINE = GIVEN.split('\n').length;

let errors;
beforeAll(() => {
  errors = typeErrors({ 'right.ts': variant('$1'), 'wrong.ts': variant('$2') });
});

it('infers every type of a right connection', () => {
  expect(errors.filter(({ file }) => file !== 'wrong.ts')).toEqual([]);
});

it.each(Object.keys(CASES).map((name, index) => [name, FIRST_LINE + index]))('does not compile %s', (_, line) => {
  expect(errors).toContainEqual(expect.objectContaining({ file: 'wrong.ts', line }));
});
