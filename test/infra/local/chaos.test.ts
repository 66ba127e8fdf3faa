import { expect, it } from 'vitest';
import { chaosHook } from '../../../infra/local/faults/chaos.ts';
import { withDefaults } from '../../../infra/local/options.ts';

const call = (caller, service, operation) => ({ caller, service, operation, input: {}, environment: {} });
const PUT = call('function', 's3', 'PutObject');
const ALWAYS = ['throttle', 'server-error', 'delay'];
const KILLS = ['kill-before', 'kill-after'];

function choices(chaos, made = PUT) {
  const hook = chaosHook(chaos);
  return Array.from({ length: 2000 }, () => hook(made));
}

it('makes the same choices for the same seed, and others for another', () => {
  expect(choices({ seed: 7 })).toEqual(choices({ seed: 7 }));
  expect(choices({ seed: 8 })).not.toEqual(choices({ seed: 7 }));
});

it.each([
  [undefined, 0.1],
  [0, 0],
  [0.5, 0.5],
])('at the rate %s disturbs a share of %s', (rate, share) => {
  expect(choices({ seed: 1, rate }).filter(Boolean).length / 2000).toBeCloseTo(share, 1);
});

it.each([
  [PUT, [...ALWAYS, ...KILLS, 'lost-reply']],
  [call('function', 's3', 'GetObject'), [...ALWAYS, 'cut-body']],
  [call('function', 'sqs', 'SendMessageBatch'), [...ALWAYS, ...KILLS, 'lost-reply', 'partial-batch']],
  [call('state-machine', 'sqs', 'SendMessage'), [...ALWAYS, 'lost-reply']],
  [call('trigger', 'lambda', 'Invoke'), ['throttle', 'delay', 'lost-reply', 'duplicate', 'reorder']],
])('gives $operation by a $caller the faults that can happen to it', (made, kinds) => {
  expect(new Set(choices({ seed: 1, rate: 1 }, made).map(({ kind }) => kind))).toEqual(new Set(kinds));
});

it('refuses a rate that is not a share', () => {
  expect(() => withDefaults({ chaos: { seed: 1, rate: 10 } })).toThrow('chaos.rate must be 0 to 1, got 10.');
});
