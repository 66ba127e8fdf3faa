export const ENTRY_POINTS = `
import { pipeline } from 'millrace';
import { Millrace } from 'millrace/cdk';
import { connect } from 'millrace/client';
import { runPipeline } from 'millrace/testing';

const double = pipeline('double', (p) => {
  p.read().stage('double', (records) => records.map((record) => [record, record])).write('pairs', 'jsonl');
});
export const answer = runPipeline(double, [1]).then(({ outputs }) => {
  const text = JSON.stringify([typeof Millrace, typeof connect, outputs]);
  console.log(text);
  return text;
});
`;

export const ENTRY_POINTS_ANSWER = '["function","function",{"pairs":[[1,1]]}]';

export const ENTRY_POINTS_TEST = `
import { expect, it } from 'vitest';
import { answer } from './entry-points.js';

it('loads each entry point', async () => expect(await answer).toBe('${ENTRY_POINTS_ANSWER}'));
`;

/** tsc fails on each expected error that is missing, so this also shows that no type has become `any`. */
export const TYPES = `
import { App, Stack } from 'aws-cdk-lib';
import { field, parameter, pipeline, resource, row, subPipeline, type RecordOf, type Stream } from 'millrace';
import { Millrace } from 'millrace/cdk';
import { connect } from 'millrace/client';
import { runSubPipeline, startLocal } from 'millrace/testing';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const exactly = <Expected>() =>
  <Actual>(_value: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => true;

const Order = row({ id: field.text(), at: field.dateTime(), count: field.integer({ optional: true }) });
const Rate = parameter<number>('rate', 1);
const Prices = resource<Map<string, number>>('prices');
const scaled = subPipeline({ rate: Rate }, (numbers: Stream<number>, { rate }) =>
  numbers.stage('scale', (steps) => steps.map((number) => number * rate)),
);

pipeline('types', { provide: [Prices.is(new Map()), Rate.is(2)] }, (p) => {
  const orders = p.read(Order);
  const priced = orders.stage('price', { uses: { prices: Prices } }, (steps) =>
    steps
      .filter((order) => exactly<number | null>()(order.count) && exactly<Date>()(order.at), 'never')
      .lookup({ key: (order) => order.id, from: new Map([['a', 1n]]), into: 'stock' })
      .map(async (order, { uses }) => ({ stock: order.stock, price: uses.prices.get(order.id) })),
  );
  const { dear, rest } = priced.route({ dear: ({ stock }) => exactly<bigint>()(stock) });
  const accepted = p.merge(dear.approve('review', { timeout: '3d' }), rest);
  accepted.sink('keep', ({ price }) => exactly<number | undefined>()(price));

  // @ts-expect-error The stage before has dropped this field.
  priced.stage('late', (steps) => steps.map((order) => order.id));
  // @ts-expect-error These are not numbers.
  const numbers: Stream<number> = orders;
  // @ts-expect-error A CSV file needs records with fields.
  numbers.write('numbers', 'csv');
  // @ts-expect-error There is no such column.
  orders.write('orders', 'csv', { columns: ['total'] });
  // @ts-expect-error What Millrace keeps to itself is not declared.
  Order.validatorFor;
});

// @ts-expect-error The rate is a number.
Rate.is('2');
// @ts-expect-error A resource is provided with from() or is().
pipeline('bare', { provide: [Prices] }, () => {});

export async function others(order: RecordOf<typeof Order>) {
  exactly<string>()(order.id);
  exactly<number[]>()((await runSubPipeline(scaled, [1], { values: { rate: 3 } })).passed);
  // @ts-expect-error The sub-pipeline takes numbers.
  await runSubPipeline(scaled, [order]);
  exactly<number>()((await (await startLocal('pipeline.ts')).run([])).report.read);
  const client = await connect({ stack: 'millrace-types' });
  exactly<number>()((await client.wait('run')).rejected);
  const construct = new Millrace(new Stack(new App()), 'Types', { entry: 'pipeline.ts' });
  exactly<string>()(construct.functionOf('price').functionArn);
}
`;
