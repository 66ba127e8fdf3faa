/** The record is to come round again, through the queue. */
export class Deferral extends Error {
  override readonly name = 'Deferral';
  readonly delayMs: number;

  constructor(delayMs: number) {
    super('The record goes round again.');
    this.delayMs = delayMs;
  }
}
