import { z } from 'zod';
import { fileTable, pipeline } from '../../../shared/index.ts';
import type { Topology } from '../../../shared/graph/description.ts';

const DEFAULTS = { memoryMb: 1024, timeoutSeconds: 60, environment: {} };
export const SOURCE = { primitive: 'source', kind: 'read' };
export const WAIT = { primitive: 'wait', kind: 'approval' };

export function stage(name, { next = [], settings = {}, ...role } = {}) {
  return {
    primitive: 'steps',
    kind: 'stage',
    needs: {},
    ...role,
    name,
    next,
    sendsTo: [name, ...next, 'finish'],
    settings: { ...DEFAULTS, ...settings },
  };
}

export function topologyOf(...stages): Topology {
  return { name: 'orders', stages, retentionDays: 20 };
}

/** One stage of each kind. */
export const ORDERS = topologyOf(
  stage('read', { ...SOURCE, prefix: 'inbox/', next: ['price'] }),
  stage('price', {
    next: ['review', 'totals'],
    settings: { concurrency: 20, memoryMb: 2048, timeoutSeconds: 400, environment: { CURRENCY: 'GBP' } },
  }),
  stage('review', { ...WAIT, waitSeconds: 259_200, next: ['totals'] }),
  stage('totals', { primitive: 'gather', kind: 'reduce', role: 'folds' }),
);

const same = (record) => record;
const names = fileTable(z.object({}), { file: 'names.csv', by: same });

/** The kinds that `ORDERS` lacks. */
export const EDGES = pipeline('edges', (p) => {
  const named = (steps) => steps.lookup({ key: same, from: names, into: 'name' });
  const orders = p.receive({ name: 'web' }).parallel('both', { named, same });
  orders.write('orders', 'jsonl');
  orders.toTable('stored', { partitionKey: 'id' });
  orders.batch('batches', { size: 2 }).toQueue('sent');
  p.files().write('kept', 'files');
}).topology;

export const READ_ONLY = topologyOf(stage('read', { ...SOURCE, prefix: '' }));

/** A reader and then more of `role`, `length` stages in all, each with the longest name allowed. */
export function chain(length, role = {}) {
  const names = Array.from({ length }, (_, index) => `s${index}`.padEnd(32, 'x'));
  return topologyOf(
    ...names.map((name, index) =>
      stage(name, {
        ...(index === 0 ? { ...SOURCE, prefix: 'inbox/' } : role),
        next: names.slice(index + 1, index + 2),
      }),
    ),
  );
}
