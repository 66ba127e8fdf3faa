/** A pipeline file that cannot be used. The message is written for its author and is all that needs printing. */
export class InvalidPipeline extends Error {
  override readonly name = 'InvalidPipeline';
}
