import type { Change, Key, Table } from '../../../shared/services/table.ts';
import { Deferral } from '../../../shared/steps/running/attempt.ts';
import type { StepLogger } from '../../../shared/steps/step.ts';

export interface StateLocation {
  table: Table;
  key: Key;
  logger: StepLogger;
}

const LEDGER_TROUBLE_DELAY_MS = 2000;

/** A ledger item that all instances of a stage share. Trouble with it parks a record, and never counts against it. */
export function sharedState<State>({ table, key, logger }: StateLocation) {
  function park(error: unknown): never {
    logger.warn('The shared state of a step is out of reach.', { error });
    throw new Deferral(LEDGER_TROUBLE_DELAY_MS);
  }

  return {
    read: () => table.get<State>(key).catch(park),
    change: (change: Change) => table.update<State>(key, change).catch(park),
  };
}
