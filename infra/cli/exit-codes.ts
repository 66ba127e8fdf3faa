export const EXIT = {
  succeeded: 0,
  /** A run is partial, failed or cancelled, or a request could not be met. */
  failed: 1,
  /** Wrong usage, or an invalid definition. */
  usage: 2,
  approvalsWaiting: 3,
} as const;
