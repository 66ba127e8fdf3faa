import { expect, it } from 'vitest';
import { z } from 'zod';
import { fileTable, parameter, pipeline, resource, subPipeline, validate } from '../../../shared/index.ts';

const same = (record) => record;
const count = { initial: () => 0, add: (sum) => sum + 1 };
const findingsOf = (build, options = {}) => validate(() => pipeline('orders', options, build));
const staged =
  (options, chain = same) =>
  (p) =>
    p.read().stage('price', options, chain).write('copy', 'jsonl');

function unreachable(p) {
  const { first, second, rest } = p.read().route({ first: same, second: same });
  p.merge(first, rest).discard('unused');
  second.sink('never', same);
}

it('finds nothing in a sound pipeline', () => {
  expect(validate(pipeline('orders', staged({ concurrency: 1000 })))).toEqual({ errors: [], warnings: [] });
});

it.each([
  ['Stage "never": no record can reach it.', unreachable],
  ['uses the resource "db", which nobody provides.', staged({ uses: { db: resource('db') } })],
  ['uses.db must come from resource() or runContext().', staged({ uses: { db: {} } })],
  [
    'nothing gives the parameter "unit".',
    (p) => p.read().through('part', subPipeline({ unit: parameter('unit') }, same)),
  ],
  [
    'Output "copy" would differ from run to run',
    (p) => p.read().batch('timed', { size: 2, maxWait: '1s' }).write('copy', 'jsonl'),
  ],
  ['with inFlight 5, a batch of 100 could never fill.', staged({ inFlight: 5 }, (steps) => steps.mapBatch(same))],
  ['capacity must be a whole number from 1 to 1000, got undefined.', staged({ whenFull: 'drop-oldest' })],
  ['a step after unbatch() would fail a whole batch', staged({}, (steps) => steps.unbatch().map(same))],
  ['race() takes an array of two or more functions.', staged({}, (steps) => steps.race([same]))],
  ['parallel() takes two or more named branches.', (p) => p.read().parallel('both', { one: same })],
  [
    'without a maxWait, batchSize must be a whole number from 1 to 10',
    (p) => p.receive({ maxWait: '0s', batchSize: 11 }),
  ],
  [
    'which is ordered: there is no option "inFlight".',
    (p) => p.read().sink('out', same, { ordered: true, inFlight: 2 }),
  ],
  ['partitionKey must be some text', (p) => p.read().toTable('stored', {})],
  ['reply takes a Standard Schema', (p) => p.read().ask('slot', { timeout: '1h' })],
])('gives the error: %s', (message, build) => {
  expect(findingsOf(build)).toEqual({ errors: [expect.stringContaining(message)], warnings: [] });
});

const table = fileTable(z.object({}), { file: 'inbox/names.csv', by: same });

it.each([
  ['the function times out before step "map-1" does.', staged({}, (steps) => steps.map(same, { timeout: '2m' }))],
  [
    'the run times out before its approvals expire.',
    (p) => p.read().approve('review', { timeout: '2d' }).discard('unused'),
    { runTimeout: '1d' },
  ],
  ['every record travels to this reduce.', (p) => p.read().reduce('sum', count).write('sum', 'jsonl')],
  ['output "copy" can differ from run to run.', staged({ capacity: 1, whenFull: 'drop-newest' })],
  ['also begins a run.', staged({}, (steps) => steps.lookup({ key: same, from: table, into: 'name' }))],
  ['concurrency adds up to 1002', (p) => p.read({ concurrency: 2 }).sink('out', same, { concurrency: 1000 })],
])('gives the warning: %s', (message, build, options) => {
  expect(findingsOf(build, options)).toEqual({ errors: [], warnings: [expect.stringContaining(message)] });
});

it("lets through an error that is not the definition's", () => {
  expect(() => findingsOf(() => JSON.parse('{'))).toThrow(SyntaxError);
});
