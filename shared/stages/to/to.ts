import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Unfit, type Destination } from '../../destinations/destination.ts';
import { queue } from '../../destinations/queue/queue.ts';
import { table, type TableKeys } from '../../destinations/table/table.ts';
import {
  checkName,
  DefinitionError,
  knownOptions,
  requireFunction,
  requireSchema,
} from '../../graph/definition-error.ts';
import { messageOf, Rejection } from '../../records/errors.ts';
import { batchingOf } from '../../steps/kinds/batch.ts';
import type { RetryOptions, StepOptions } from '../../steps/policy.ts';
import type { Attempt } from '../../steps/running/attempt.ts';
import type { Step } from '../../steps/step.ts';
import { gatherStage, type Draft } from '../draft.ts';
import type { Gather } from '../gather.ts';
import type { Stage } from '../primitives.ts';
import { passOn } from '../roots.ts';
import type { EndOptions } from '../sink/sink.ts';
import { STAGE_OPTIONS, stepsStage } from '../stage/stage.ts';
import { lastStands } from './last-stands.ts';

const PATIENT: RetryOptions = { attempts: 10, delay: '50ms', when: (error) => !(error instanceof Unfit) };
const FUNCTIONS = ['encode', 'prepare', 'deliver', 'commit', 'abort'] as const;

/**
 * A destination that only delivers is a stage of one step. A transaction is a gather before that step, which a redrive
 * computes again, since an abort has taken back all that was delivered.
 */
export function destinationStage(draft: Draft, name: string, destination: Destination<unknown>, given: object): Stage {
  const where = `Stage "${name}"`;
  checkDestination(`${where}: the destination`, destination);
  const { policy, ...options }: EndOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, 'policy']);
  const declared = {
    step: delivering(where, destination),
    options: { retry: PATIENT, ...policy } as StepOptions<unknown, unknown>,
  };
  const { bound, steps, inFlight, uses, ...stage } = stepsStage(draft, name, options, [declared]);
  if (!('prepare' in destination || 'commit' in destination || 'abort' in destination))
    return { ...stage, bound, steps, inFlight, uses };

  if (bound) throw new DefinitionError(`${where}: a destination with a transaction takes no capacity or whenFull.`);
  const gather: Gather = { role: 'keeps', manner: 'transaction', cut: (slice) => passOn(slice) };
  const gathering = gatherStage(name, options, `delivers to ${destination.name} in one transaction`, gather);
  return { ...gathering, needs: stage.needs, steps, inFlight, uses, transaction: destination };
}

function checkDestination(where: string, destination: Destination<unknown>): void {
  checkName(`${where}'s name`, destination?.name);
  for (const name of FUNCTIONS) {
    if (name === 'deliver' || Reflect.get(destination, name) !== undefined)
      requireFunction(`${where}'s ${name}`, Reflect.get(destination, name));
  }
  const { needs = {} } = destination;
  knownOptions(`${where}'s needs`, needs, ['table', 'queue', 'grants']);
  if (needs.table && needs.queue) throw new DefinitionError(`${where} needs a table and a queue, but has one address.`);
  const lists = [
    ...(needs.table ? [needs.table.actions] : []),
    ...(needs.grants ?? []).flatMap(({ actions, resources }) => [actions, resources]),
  ];
  if (!lists.every((list) => Array.isArray(list) && list.length > 0)) {
    throw new DefinitionError(`${where}'s needs: a table lists its actions, and a grant its actions and resources.`);
  }
}

function delivering(where: string, destination: Destination<unknown>): Step {
  const { name, needs, batchSize: size = 100 } = destination;

  function encoded(record: unknown): unknown {
    try {
      return destination.encode ? destination.encode(record) : record;
    } catch (error) {
      return error instanceof Rejection ? error : new Unfit(messageOf(error));
    }
  }

  async function call(records: unknown[], attempt: Attempt): Promise<unknown[]> {
    const items = records.map(encoded);
    const isFit = (_: unknown, index: number) => !(items[index] instanceof Error);
    const fit = items.filter(isFit);
    const { signal, logger, run, uses, services, idempotencyKeys } = attempt;
    // Without a stack, as in a test in memory, there is no table or queue to deliver to.
    const hasNowhere = (needs?.table ?? needs?.queue) && services.address === undefined;
    if (fit.length === 0 || hasNowhere) return items;

    const context = {
      signal,
      logger,
      run,
      uses,
      address: services.address ?? '',
      idempotencyKeys: idempotencyKeys.filter(isFit),
    };
    const count = fit.length;
    const given = await destination.deliver(fit, context);
    const results: unknown[] = Array.isArray(given) ? given : [];
    if (Array.isArray(given) && given.length !== count) {
      return items.map(() => new Unfit(`deliver must give nothing, or one result for each item, got ${given.length}.`));
    }
    let next = 0;
    return items.map((item) => (item instanceof Error ? item : results[next++]));
  }
  return { kind: name, needs, batching: batchingOf(where, { size }), call, conclude: (_, record) => record };
}

export interface TableOptions<T> extends EndOptions<T>, TableKeys<T> {
  /**
   * Of the records with one key, the last in source order stands across the whole run. Delivery then starts when all
   * of the run's records have got here.
   * @default the last one stands within each parcel, and the report warns of a repeated key
   */
  ordered?: boolean;
}

type WithSchema = { schema?: StandardSchemaV1 };
type GivenTable = Parameters<typeof table>[1] & WithSchema & { ordered?: unknown };

function schemaOf(name: string, schema: StandardSchemaV1 | undefined): StandardSchemaV1 | undefined {
  if (schema !== undefined) requireSchema(`Stage "${name}": schema`, schema);
  return schema;
}

export function tableStage(draft: Draft, name: string, given: object): Stage {
  const { partitionKey, sortKey, schema, ordered, ...options }: GivenTable = { ...given };
  const destination = table(`Stage "${name}"`, { partitionKey, sortKey }, schemaOf(name, schema));
  return lastStands(destinationStage(draft, name, destination, options), destination.keyOf, ordered, options);
}

export function queueStage(draft: Draft, name: string, { schema, ...options }: WithSchema): Stage {
  return destinationStage(draft, name, queue(schemaOf(name, schema)), options);
}
