/** How long past a deadline the records' clean-up hooks are still waited for, and how much longer the resources'. */
export const GRACE_MS = { records: 500, resources: 250 };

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
