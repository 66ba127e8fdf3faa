import { linkTo } from '../state/address.ts';

/** The result of a reduce has no line, and so no trace. */
export function TraceLink({ runId, line }: { runId: string; line: number | null }) {
  if (line === null) return null;
  return (
    <a href={linkTo('runs', runId, 'trace', line)} aria-label={`Trace line ${line}`}>
      Trace
    </a>
  );
}
