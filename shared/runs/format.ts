/** Of messages, ledger items and reports. */
export const FORMAT_VERSION = 1;

/** Something was stored by a release whose format this one does not know. */
export class UnknownFormat extends Error {
  override readonly name = 'UnknownFormat';

  constructor(what: string, version: unknown) {
    super(
      `${what} has format version ${String(version)}, and this release of Millrace reads ${FORMAT_VERSION}. Upgrade it.`,
    );
  }
}
