import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Unfit, type CallContext, type Destination } from '../../destinations/destination.ts';
import { queue } from '../../destinations/queue/queue.ts';
import { table, type TableKeys } from '../../destinations/table/table.ts';
import {
  checkName,
  DefinitionError,
  knownOptions,
  oneOf,
  requireFunction,
  requireSchema,
  requireText,
  wholeNumber,
} from '../../graph/definition-error.ts';
import { isPromise, messageOf, Rejection, unsettled } from '../../records/errors.ts';
import { batchingOf } from '../../steps/kinds/batch.ts';
import type { RetryOptions, StepOptions } from '../../steps/policy.ts';
import type { Attempt } from '../../steps/running/attempt.ts';
import type { Step } from '../../steps/step.ts';
import { gatherStage, type Draft } from '../draft.ts';
import type { Gather } from '../gather.ts';
import type { GatherStage, Stage } from '../primitives.ts';
import { passOn } from '../roots.ts';
import type { EndOptions } from '../sink/sink.ts';
import { STAGE_OPTIONS, stepsStage } from '../stage/stage.ts';
import { lastStands } from './last-stands.ts';

const PATIENT: RetryOptions = { attempts: 10, delay: '50ms' };
const TRANSACTION = ['prepare', 'commit', 'abort'] as const;

/**
 * A destination that only delivers is a stage of one step. A transaction is a gather before that step, which a redrive
 * computes again, since an abort has taken back all that was delivered.
 */
export function destinationStage(draft: Draft, name: string, destination: Destination<unknown>, given: object): Stage {
  const where = `Stage "${name}"`;
  checkDestination(`${where}: the destination`, destination);
  const { policy, ...options }: EndOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, 'policy']);
  const { retry = PATIENT } = policy ?? {};
  const when = (error: unknown) => !(error instanceof Unfit) && (retry.when?.(error) ?? true);
  const patient = { ...policy, retry: { ...retry, when } } as StepOptions<unknown, unknown>;
  const stageOf = (to: Destination<unknown>) =>
    stepsStage(draft, name, options, [{ step: delivering(name, to), options: patient, sink: name }]);

  const stage = stageOf(destination);
  const { bound, steps, inFlight, uses, needs } = stage;
  // In memory there is no table or queue, so the records are only encoded.
  const nowhere = { name: destination.name, encode: destination.encode?.bind(destination), deliver: () => undefined };
  const inMemory = (needs.table ?? needs.queue) && { steps: stageOf(nowhere).steps };
  if (!TRANSACTION.some((call) => destination[call])) return { ...stage, inMemory };

  // A record that is dropped, or that a fallback takes, would be missing from a commit that counts on it.
  if (bound ?? policy?.fallback)
    throw new DefinitionError(`${where}: a transaction takes no capacity, whenFull or fallback. Leave it out.`);
  const gather: Gather = { role: 'keeps', manner: 'transaction', cut: (slice) => passOn(slice) };
  const transaction: GatherStage['transaction'] = async (call, context) =>
    destination[call]?.({ ...contextOf(name, context), records: context.records });
  const gathering = gatherStage(name, options, `delivers to ${destination.name} in one transaction`, gather);
  const uncalled = inMemory && { ...inMemory, transaction: async () => undefined };
  return { ...gathering, needs, steps, inFlight, uses, transaction, inMemory: uncalled };
}

function checkDestination(where: string, destination: Destination<unknown>): void {
  checkName(`${where}'s name`, destination?.name);
  for (const name of ['deliver', 'encode', ...TRANSACTION] as const) {
    if (name === 'deliver' || destination[name] !== undefined) requireFunction(`${where}'s ${name}`, destination[name]);
  }
  const { needs = {}, batchSize = 1 } = destination;
  const { table, queue, grants = [] } = needs;
  wholeNumber(`${where}'s batchSize`, batchSize, 1, 10_000);
  knownOptions(`${where}'s needs`, needs, ['table', 'queue', 'grants']);
  if (table && queue) throw new DefinitionError(`${where} needs a table and a queue, but has one address. Drop one.`);
  for (const key of table ? [table.partitionKey, table.sortKey ?? table.partitionKey] : []) {
    requireText(`${where}'s needs: the name of a table's key`, key?.name);
    oneOf(`${where}'s needs: the type of the key "${key.name}"`, key.type, ['string', 'number']);
  }
  const lists = Array.isArray(grants) ? grants.flatMap(({ actions, resources }) => [actions, resources]) : [grants];
  if ([...lists, ...(table ? [table.actions] : [])].every((list) => Array.isArray(list) && list.length > 0)) return;
  throw new DefinitionError(`${where}'s needs: a table lists its actions, and a grant its actions and resources.`);
}

function contextOf(stage: string, { signal, logger, run, uses, address = '' }: CallContext) {
  const loadId = `${run.id}/${stage}`;
  return { signal, logger, run, uses, address, loadId, transactionId: `${loadId}/${run.revision}` };
}

function delivering(stage: string, destination: Destination<unknown>): Step {
  const { name, needs, batchSize: size = 100 } = destination;

  function encoded(record: unknown): unknown {
    try {
      const item = destination.encode ? destination.encode(record) : record;
      if (!isPromise(item)) return item;
      // A rejection that nothing awaits would end the process.
      item.then(undefined, () => undefined);
      return new Unfit('encode cannot be async. Do that work in deliver, or in a stage before it.');
    } catch (error) {
      return error instanceof Rejection ? error : new Unfit(messageOf(error));
    }
  }

  async function call(records: unknown[], attempt: Attempt): Promise<unknown[]> {
    const items = records.map(encoded);
    const isFit = (_: unknown, index: number) => !(items[index] instanceof Error);
    const { signal, logger, run, uses, services } = attempt;
    const idempotencyKeys = attempt.idempotencyKeys.filter(isFit);
    const count = idempotencyKeys.length;
    if (count === 0) return items;

    const context = contextOf(stage, { signal, logger, run, uses, address: services.address });
    const given = await destination.deliver(items.filter(isFit), { ...context, idempotencyKeys });
    const results = Array.isArray(given) ? given.map(unsettled) : Array<unknown>(count).fill(given);
    const miscount = `deliver must give nothing, or one result for each of its ${count} items, got ${results.length}.`;
    if (results.length !== count) return items.map((item) => (item instanceof Error ? item : new Unfit(miscount)));
    return items.map((item) => (item instanceof Error ? item : results.shift()));
  }
  return { kind: name, needs, batching: batchingOf(stage, { size }), call, conclude: (_, record) => record };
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
  return destinationStage(draft, name, queue(schemaOf(name, schema)) as Destination<unknown>, options);
}
