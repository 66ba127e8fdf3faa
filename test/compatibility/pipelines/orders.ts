import { field, row } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

export const Order = row({ id: field.integer(), day: field.date(), country: field.text(), total: field.money() });

/** Semicolons, decimal commas and days before months, which a reader knows only from the run's layout. */
export const ORDERS = `id;day;country;total
1;13.03.2020;GB;12,50
2;02.03.2020;GB;7,10
3;03.03.2020;NO;1.800,00
4;soon;GB;1,00
5;05.03.2020;FR;0,00
6;06.03.2020;NO;3,05
7;07.03.2020;GB;640,00
8;08.03.2020;FR;19,99
9;09.03.2020;FR;4,00
`;

/** A step that shows its record and its idempotency key to the receiver `to`, and fails when that refuses. */
export function tell(to) {
  return (record, { run, idempotencyKey, signal }) =>
    tellOutside({ runId: run.id, to, key: idempotencyKey, record }, signal);
}

/** Reads the orders and takes them through one stage, which leaves seven of the nine. */
export function checkedOrders(p) {
  return p.read(Order).stage('check', (steps) => steps.filter(({ total }) => total > 0, 'free').tap(tell('check')));
}
