/** Once a call has succeeded, bad records are the likelier cause, and it takes this many times the evidence. */
const AFTER_A_SUCCESS = 32;
/** Each redrive asks for this many times more, so that a good record among very many bad ones is tried in the end. */
const EACH_REDRIVE = 4;

/** How many scattered records have to fail alone, with no success between them, to be an outage. */
export function evidenceNeeded(outageAfter: number, revision: number, hasSucceeded: boolean): number {
  return outageAfter * EACH_REDRIVE ** (revision - 1) * (hasSucceeded ? AFTER_A_SUCCESS : 1);
}

/** The same items in an order of which every beginning is spread over them all: middle, ends, quarters, and so on. */
export function scattered<T>(items: readonly T[]): T[] {
  if (items.length < 3) return [...items];
  const order: T[] = [];
  const ranges: [from: number, to: number][] = [[1, items.length - 1]];
  for (const [from, to] of ranges) {
    if (from === to) continue;
    const middle = (from + to) >> 1;
    order.push(items[middle]!);
    ranges.push([from, middle], [middle + 1, to]);
  }
  return order.toSpliced(1, 0, items.at(-1)!, items[0]!);
}

/** What a record gets in place of its own call, when a batch that threw is not halved any further. */
export class Outage extends Error {
  override readonly name = 'Outage';

  constructor(cause: unknown) {
    super('The batch was not halved.', { cause });
  }
}

export const TAKEN_FOR_AN_OUTAGE = '(Taken for an outage: this record was not tried alone.)';

/** What the calls of one batch step have come to in one parcel. */
export class CallRecord {
  hasSucceeded = false;
  /** Both count from the last call that was answered. */
  threw = 0;
  failedAlone = 0;

  answered(): void {
    this.hasSucceeded = true;
    this.threw = this.failedAlone = 0;
  }
}
