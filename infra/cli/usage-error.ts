/** The command was given something it cannot work with. The message is all that is printed. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
