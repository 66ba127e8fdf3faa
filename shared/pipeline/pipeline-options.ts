import {
  DefinitionError,
  knownOptions,
  oneOf,
  requireFunction,
  shown,
  wholeNumber,
} from '../graph/definition-error.ts';
import { DAY_MS, milliseconds, type Duration } from '../graph/duration.ts';
import type { Report } from '../records/report.ts';
import type { Graph } from '../stages/primitives.ts';
import { checkPolicy, type Policy } from '../steps/policy.ts';
import type { Provision } from '../steps/provision.ts';
import type { UploadInfo } from '../steps/resource.ts';

/**
 * A run fails when its bad source rows are past either limit. A row is bad when anything that it was split or grouped
 * into is rejected or has failed, but the result of a `reduce` counts as one row. A gather that leads to an effect or an
 * approval passes nothing on in a run that is already past it. Any other effect acts on records as they come.
 */
export interface Tolerance {
  count?: number;
  /** Of the rows that were read, from 0 to 1. */
  share?: number;
}

const ACCEPTABLE = ['one-run', 'incomplete-totals', 'doubled-records'] as const;
type Acceptable = (typeof ACCEPTABLE)[number];

export interface PipelineOptions {
  /**
   * The policy of every step, wherever the step does not state its own.
   * @default one attempt, and an error fails the record
   */
  defaults?: Policy;
  /** @default bad rows fail a run only when every row is rejected and nothing got to an output or a sink */
  tolerance?: Tolerance;
  /**
   * The most records in a parcel.
   * @default 5000
   */
  parcelSize?: number;
  /**
   * The most unfinished root parcels of one run. At the limit the reader waits. Parcels that wait only for approval
   * do not count.
   * @default 128
   */
  capacity?: number;
  /**
   * A run that is still open after this long fails.
   * @default two days, plus the timeouts of its approvals
   */
  runTimeout?: Duration;
  /**
   * How long past its timeout a run can still be redriven. Working data is kept accordingly.
   * @default '14d'
   */
  redriveWindow?: Duration;
  /**
   * Called at least once as a run ends, however it ends, before the run is announced.
   * @default nothing
   */
  cleanUp?: (report: Report) => unknown;
  /**
   * Picks the runs whose parcels go before all others. When it throws, the run is not urgent.
   * @default none is urgent
   */
  urgent?: (upload: UploadInfo) => boolean;
  /**
   * Providers of resources and values of parameters, as in `[Database.from({ setUp }), Currency.is('EUR')]`.
   * @default none
   */
  provide?: Provision[];
  /**
   * What `check` is not to warn of, because it is meant: a gather that sees only one of many runs, an effect that can
   * get a total without its failed records, or a stream that is merged with itself.
   * @default none
   */
  accept?: Acceptable[];
}

export interface PipelineSettings {
  tolerance: Tolerance | undefined;
  parcelSize: number;
  capacity: number;
  /** The smallest capacity among the stages that block when they are full. No tuning goes past it. */
  mostCapacity: number;
  runTimeoutMs: number;
  redriveWindowMs: number;
  cleanUp: PipelineOptions['cleanUp'];
  urgent: PipelineOptions['urgent'];
  accept: Acceptable[];
}

const OPTIONS = [
  'defaults',
  'tolerance',
  'parcelSize',
  'capacity',
  'runTimeout',
  'redriveWindow',
  'cleanUp',
  'urgent',
  'provide',
  'accept',
];

export function pipelineSettings(name: string, options: PipelineOptions, graph: Graph): PipelineSettings {
  const where = `Pipeline "${name}"`;
  knownOptions(where, options, OPTIONS);
  const { defaults = {}, tolerance, parcelSize = 5000, capacity = 128, runTimeout, redriveWindow = '14d' } = options;
  checkPolicy(`${where}, defaults`, defaults);
  if (tolerance) checkTolerance(`${where}: tolerance`, tolerance);
  if (options.cleanUp !== undefined) requireFunction(`${where}: cleanUp`, options.cleanUp);
  if (options.urgent !== undefined) requireFunction(`${where}: urgent`, options.urgent);
  const bounds = graph.stages.flatMap((stage) => (stage.primitive === 'steps' && stage.bound) || []);
  const mostCapacity = Math.min(...bounds.flatMap((bound) => (bound.whenFull === 'block' ? [bound.capacity] : [])));

  const waitMs = graph.stages.reduce(
    (sum, stage) => sum + (stage.primitive === 'wait' ? stage.waitSeconds * 1000 : 0),
    0,
  );
  return {
    tolerance,
    parcelSize: wholeNumber(`${where}: parcelSize`, parcelSize, 1, 100_000),
    capacity: Math.min(mostCapacity, wholeNumber(`${where}: capacity`, capacity, 1, 10_000)),
    mostCapacity,
    runTimeoutMs:
      runTimeout === undefined ? 2 * DAY_MS + waitMs : milliseconds(`${where}: runTimeout`, runTimeout, '1s', '1000d'),
    redriveWindowMs: milliseconds(`${where}: redriveWindow`, redriveWindow, '0s', '365d'),
    cleanUp: options.cleanUp,
    urgent: options.urgent,
    accept: [options.accept ?? []].flat().map((each) => oneOf(`${where}: each of accept`, each, ACCEPTABLE)),
  };
}

function checkTolerance(where: string, tolerance: Tolerance): void {
  knownOptions(where, tolerance, ['count', 'share']);
  const { count, share } = tolerance;
  if (count === undefined && share === undefined) throw new DefinitionError(`${where} needs a count or a share.`);
  if (count !== undefined) wholeNumber(`${where}.count`, count, 0, Number.MAX_SAFE_INTEGER);
  if (share !== undefined && !(share >= 0 && share <= 1)) {
    throw new DefinitionError(`${where}.share must be from 0 to 1, got ${shown(share)}.`);
  }
}
