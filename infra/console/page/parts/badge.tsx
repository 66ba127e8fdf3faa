export type Tone = 'plain' | 'busy' | 'good' | 'warn' | 'bad';

/** Of the statuses of runs, and the outcomes of rows and decisions. */
const TONES = new Map<string, Tone>(
  Object.entries({
    running: 'busy',
    waiting: 'warn',
    partial: 'warn',
    expired: 'warn',
    succeeded: 'good',
    delivered: 'good',
    approved: 'good',
    rejected: 'bad',
    failed: 'bad',
  } as const),
);

export function Badge({ children, tone = TONES.get(children) ?? 'plain' }: { children: string; tone?: Tone }) {
  return <span class={`badge ${tone}`}>{children}</span>;
}
