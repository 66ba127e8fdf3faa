/** How often a page is told, and how far back its charts go. Both are in seconds. */
export interface Refresh {
  interval: number;
  window: number;
}

export const INTERVALS = [1, 2, 5, 10, 30];
export const WINDOWS = [60, 300, 900, 3600];
export const LONGEST_WINDOW = Math.max(...WINDOWS);
export const DEFAULT_REFRESH: Refresh = { interval: 2, window: 300 };

/** What is not one of the choices becomes the default. */
export function refreshOf(interval: unknown, window: unknown): Refresh {
  return {
    interval: INTERVALS.find((choice) => choice === Number(interval)) ?? DEFAULT_REFRESH.interval,
    window: WINDOWS.find((choice) => choice === Number(window)) ?? DEFAULT_REFRESH.window,
  };
}
