import { Rejection, RetryAfter, type BatchContext } from 'millrace';

export interface Outcome {
  sku: string;
  synced: boolean;
  note: string;
}

class Refused extends Error {}

/** A timeout, a broken connection and a 5xx may all be gone on the next try. */
export function isPassing(error: unknown): boolean {
  return !(error instanceof Refused);
}

/** Sends stock levels to the API that `STOCK_API` names. It answers with a status for each. */
export async function upsert(levels: { sku: string }[], { signal, idempotencyKeys }: BatchContext) {
  const url = process.env.STOCK_API;
  if (!url) throw new Refused('STOCK_API is not set.');

  const items = levels.map((level, index) => ({ ...level, key: idempotencyKeys[index] }));
  const response = await fetch(url, { method: 'POST', body: JSON.stringify(items), signal });
  if (!response.ok) {
    await response.body?.cancel();
    if (response.status === 429) throw new RetryAfter(response.headers.get('retry-after'), 'The API answered 429.');
    throw errorFor(response.status);
  }

  const statuses = (await response.json()) as number[];
  return levels.map(({ sku }, index): Outcome | Error => {
    if (statuses[index] === 404) return new Rejection(`The API knows no product ${sku}.`);
    return statuses[index] === 200 ? { sku, synced: true, note: '' } : errorFor(statuses[index] ?? 500);
  });
}

function errorFor(status: number): Error {
  const message = `The API answered ${status}.`;
  return status >= 500 ? new Error(message) : new Refused(message);
}
