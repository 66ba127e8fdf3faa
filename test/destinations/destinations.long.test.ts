import { describe } from 'vitest';
import { usePipeline } from '../support/use-pipeline.ts';
import { inTable, onQueue, published } from './arrivals.ts';
import { lossyDeliveries } from './lossy-deliveries.ts';
import { transactions } from './transactions.ts';

// At its end this checks that no function lacked a grant.
const stack = usePipeline('test/destinations/pipelines/destinations.ts', {
  timeScale: 0.05,
  leaseMs: 900,
  maxInstances: 6,
});

describe.each([
  ['table', inTable],
  ['queue', onQueue],
  ['staged', published],
])('the destination %s', (stage, readerOf) => lossyDeliveries(stack, stage, readerOf(stack, stage)));

describe('a transaction', () => transactions(stack));
