/** A request that cannot be met. The message says why, and is all that needs printing. */
export class ClientError extends Error {
  override readonly name = 'ClientError';
}
