/** Less than the watcher takes to look, so it cannot mend a run that would otherwise count as hung. */
export const PATIENCE_MS = 14 * 60_000;

/** Longer than any backoff under chaos. */
const SILENCE_MS = 60_000;

/** Its signal fires when the runs that are still open have hung: the stack has fallen silent, or it never stops. */
export function patienceWith(cloud) {
  const controller = new AbortController();
  const until = Date.now() + PATIENCE_MS;
  let heard;

  const timer = setInterval(() => {
    const requests = JSON.stringify(cloud.requests());
    if (requests === heard || Date.now() >= until) controller.abort();
    heard = requests;
  }, SILENCE_MS);

  return { signal: controller.signal, end: () => clearInterval(timer) };
}
