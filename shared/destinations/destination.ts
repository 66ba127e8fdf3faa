import type { Needs } from '../graph/description.ts';
import type { StepContext } from '../steps/step.ts';

type Shared<Uses> = Pick<StepContext<Uses>, 'signal' | 'logger' | 'run' | 'uses'>;

/** What the engine has for a call to a destination. */
export type CallContext = Shared<unknown> & { address: string | undefined };

/** What a destination's functions are given. */
export interface DestinationContext<Uses = unknown> extends Shared<Uses> {
  /** The name of the table, or the URL of the queue, that its `needs` ask for. Otherwise it is empty. */
  readonly address: string;
  /** Unique to this run and stage, and the same in every revision. Commit at most once under it. */
  readonly loadId: string;
  /** Unique to this run, stage and revision. Keep what is not yet committed under it. */
  readonly transactionId: string;
}

export interface DeliveryContext<Uses = unknown> extends DestinationContext<Uses> {
  /** One for each item. It is the same in every call that carries that record, in every revision. */
  readonly idempotencyKeys: string[];
}

/**
 * Somewhere that records go. Each function is called at least once, so each must be safe to repeat.
 *
 * With `prepare`, `commit` or `abort`, each revision of a run is a transaction: it is prepared, gets all its records,
 * and is committed if the run succeeds and aborted if not.
 *
 * @example
 * const erp: Destination<Order> = { name: 'erp', deliver: (orders, { idempotencyKeys }) => put(orders, idempotencyKeys) };
 * orders.to('booked', erp);
 */
export interface Destination<T, Item = T, Uses = unknown> {
  /** Names its step, and so is part of its idempotency keys, unless they are taken from the record. */
  name: string;
  /** @default nothing */
  needs?: Pick<Needs, 'table' | 'queue' | 'grants'>;
  /**
   * The most items in one call of `deliver`.
   * @default 100
   */
  batchSize?: number;
  /**
   * Makes the item that is delivered. A record that it throws on fails alone, and is not tried again.
   * @default the record itself
   */
  encode?: (record: T) => Item;
  /** A repeat can come after deliveries, so it must not clear them. */
  prepare?: (context: DestinationContext<Uses>) => unknown;
  /** To have some items sent again, give an array with an `Error` in their places, or what `allSettled` gives. */
  deliver: (items: Item[], context: DeliveryContext<Uses>) => unknown;
  /** `records` is how many were delivered, each counted once. */
  commit?: (context: DestinationContext<Uses> & { records: number }) => unknown;
  /** It can come without a `prepare`, when the run was stopped early. */
  abort?: (context: DestinationContext<Uses>) => unknown;
}

/** Throw this, or give it in an item's place, when the destination will never take the item. It fails with no retry. */
export class Unfit extends Error {
  override readonly name = 'Unfit';
}
