/** How long past a deadline clean-ups are still waited for. */
export const CLEAN_UP_GRACE_MS = 500;

/** Whether `work` ends before the deadline, in epoch milliseconds, and before the signal. */
export async function endsBy(work: Promise<unknown>, deadline: number, signal?: AbortSignal): Promise<boolean> {
  const done = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const cut = new Promise<boolean>((resolve) => {
    timer = setTimeout(() => resolve(false), signal?.aborted ? 0 : deadline - Date.now());
    signal?.addEventListener('abort', () => resolve(false), { signal: done.signal });
  });
  try {
    return await Promise.race([work.then(() => true), cut]);
  } finally {
    clearTimeout(timer);
    done.abort();
  }
}
