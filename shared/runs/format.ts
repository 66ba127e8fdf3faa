/** The format of the runs that this release begins. A run keeps its format from start to end. */
export const FORMAT_VERSION = 2;

/**
 * Also the version of all that has not changed since: the report and its event, approvals' messages, the stack's
 * output, and the ledger items that runs share.
 */
export const FIRST_FORMAT = 1;

export function formatOf(run: { format?: number | undefined } | undefined): number {
  return run?.format ?? FIRST_FORMAT;
}

export function isKnownFormat(version: unknown): boolean {
  return version === FIRST_FORMAT || version === FORMAT_VERSION;
}

/** Something was stored by a release whose format this one does not know. */
export class UnknownFormat extends Error {
  override readonly name = 'UnknownFormat';

  constructor(what: string, version: unknown) {
    super(
      `${what} has format version ${String(version)}, and this release of Millrace reads ${FIRST_FORMAT} to ` +
        `${FORMAT_VERSION}. Upgrade it.`,
    );
  }
}
