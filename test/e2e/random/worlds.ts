import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseLines } from '../../support/results.ts';
import { shown } from './rules.ts';
import { stallForRival } from './stall.ts';

/** On the local cloud, functions are processes, and have only a folder in common with the test. */
export function worldIn(folder, { deliverTwice }) {
  const logOf = (runId) => join(folder, `${runId}.received`);
  // A rival is sure to come only when the message has a twin.
  const longestMs = deliverTwice ? 30_000 : 2000;
  return {
    isUnlucky: () => Math.random() < 0.5,
    stalls: (idempotencyKey) => stallForRival({ folder, longestMs }, idempotencyKey),
    receive: (runId, delivery) => appendFileSync(logOf(runId), `${shown(delivery)}\n`),
    received: (runId) => (existsSync(logOf(runId)) ? parseLines(readFileSync(logOf(runId), 'utf8')) : []),
  };
}

/** In memory there is no rival and no redrive, so luck fails no record. */
export function worldInMemory() {
  const deliveries = [];
  return {
    isUnlucky: () => false,
    stalls: () => false,
    receive: (_runId, delivery) => void deliveries.push(delivery),
    received: () => deliveries,
  };
}
