import type { StandardSchemaV1 } from '@standard-schema/spec';
import { columnsOf } from '../../formats/schema/columns.ts';
import { spellerFor } from '../../formats/schema/spell-record.ts';
import { BATCH_OPTIONS, type BatchFunction, type BatchOptions } from '../../steps/batch.ts';
import { toOutlet } from '../../steps/outlet.ts';
import { planSteps, type RetryOptions, type StepOptions } from '../../steps/policy.ts';
import type { Resources, Used } from '../../steps/resource.ts';
import type { StepFunction } from '../../steps/step.ts';
import { Unfit, type Outlet, type TableKey } from '../../steps/step-services.ts';
import { Steps } from '../../steps/steps.ts';
import { DefinitionError, knownOptions, oneOf, requireSchema, requireText } from '../definition-error.ts';
import { stageBase, type Draft } from '../draft.ts';
import { FUNCTION_OPTIONS } from '../function-options.ts';
import type { Stage } from '../graph.ts';
import { STAGE_OPTIONS, stepsStage, usesOf, type StageOptions } from './steps-stage.ts';

export interface OutletOptions<T, Given extends Resources = Resources> extends StageOptions<Given> {
  /** @default the pipeline's defaults. A table or a queue also gets 10 attempts. */
  policy?: StepOptions<T, unknown, Used<Given>>;
}

export interface SinkOptions<T, Given extends Resources = Resources> extends OutletOptions<T, Given> {
  /**
   * Delivers in source order: the whole run, or each key's records, with keys side by side. Delivery then starts when
   * all of the run's records have got here, and a record that fails holds back those that follow it.
   * @default any order, many at once
   */
  ordered?: boolean | ((record: T) => string | number);
}

export interface BatchSinkOptions<T, Given extends Resources = Resources>
  extends OutletOptions<T, Given>, BatchOptions {}

type KeyOf<T, Type> = { [Name in keyof T & string]: T[Name] extends Type ? Name : never }[keyof T & string];

/** A property of the record. One that holds a number says so. */
export type TableKeyOption<T> = KeyOf<T, string | Date> | { name: KeyOf<T, number | bigint>; type: 'number' };

export interface TableOptions<T> extends OutletOptions<T> {
  partitionKey: TableKeyOption<T>;
  /** @default none */
  sortKey?: TableKeyOption<T>;
}

const OUTLET_RETRY: RetryOptions = { attempts: 10, delay: '50ms', when: (error) => !(error instanceof Unfit) };

const USUAL_LANES = 16;
const MOST_LANES = 100;

export function sinkStage(draft: Draft, name: string, take: StepFunction<never, unknown, never>, given: object): Stage {
  const where = `Stage "${name}"`;
  const { policy, ordered = false, ...options }: SinkOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, 'policy', 'ordered']);
  const declared = Steps.declaredBy<never, never, never>(where, (steps) => steps.tap(take, policy));
  if (ordered === false) return stepsStage(draft, name, options, declared);

  knownOptions(`${where}, which is ordered`, given, [...FUNCTION_OPTIONS, 'uses', 'policy', 'ordered']);
  if (ordered !== true && typeof ordered !== 'function') {
    throw new DefinitionError(`${where}: ordered must be true, false or a function that gives a record's key.`);
  }
  const order =
    ordered === true
      ? { key: () => '', lanes: 1 }
      : { key: ordered, lanes: Math.min(MOST_LANES, options.concurrency ?? USUAL_LANES) };
  return {
    kind: 'gather',
    ...stageBase(name, options, '5m'),
    gathering: { how: 'order', ...order, step: planSteps(where, declared, draft.defaults)[0]! },
    uses: usesOf(where, options.uses, draft),
  };
}

export function batchSinkStage(draft: Draft, name: string, take: BatchFunction<never, unknown, never>, given: object) {
  const where = `Stage "${name}"`;
  const { policy, size, maxWait, atOnce, ...options }: BatchSinkOptions<unknown> = given;
  knownOptions(where, given, [...STAGE_OPTIONS, ...BATCH_OPTIONS, 'policy']);
  const batch = { ...policy, size, maxWait, atOnce };
  const declared = Steps.declaredBy<never, never, never>(where, (steps) => steps.tapBatch(take, batch));
  return stepsStage(draft, name, options, declared);
}

export function outletStage(draft: Draft, name: string, outlet: Outlet, given: object): Stage {
  const where = `Stage "${name}"`;
  const { policy, schema, ...options }: OutletOptions<unknown> & { schema?: StandardSchemaV1 } = given;
  knownOptions(where, given, [...STAGE_OPTIONS, 'policy', 'schema']);
  if (schema !== undefined) requireSchema(`${where}: schema`, schema);
  const columns = columnsOf(schema)?.list.map((column) => column.name);
  const keys = outlet.kind === 'table' ? [outlet.partitionKey, outlet.sortKey] : [];
  const unwritten = keys.find((key) => key && columns?.includes(key.name) === false);
  if (unwritten) throw new DefinitionError(`${where}: the schema leaves out the key "${unwritten.name}". Add it.`);

  const patient = { retry: OUTLET_RETRY, ...policy } as StepOptions<unknown, unknown>;
  return stepsStage(draft, name, options, [
    { step: toOutlet(outlet, schema && spellerFor(schema, 'json')), options: patient },
  ]);
}

export function tableStage(draft: Draft, name: string, given: object): Stage {
  const { partitionKey, sortKey, ...options }: { partitionKey?: GivenKey; sortKey?: GivenKey } = { ...given };
  const keys = {
    partitionKey: tableKey(`Stage "${name}": partitionKey`, partitionKey),
    sortKey: sortKey === undefined ? undefined : tableKey(`Stage "${name}": sortKey`, sortKey),
  };
  return outletStage(draft, name, { kind: 'table', ...keys }, options);
}

type GivenKey = string | TableKey;

function tableKey(where: string, given: GivenKey | undefined): TableKey {
  const { name, type } = typeof given === 'object' ? given : ({ name: given ?? '', type: 'string' } as const);
  requireText(where, name);
  return { name, type: oneOf(`${where}.type`, type, ['string', 'number']) };
}
