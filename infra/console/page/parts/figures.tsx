import type { Sums } from '../../protocol.ts';
import { count } from '../format.ts';

/** The headline counts of one run or of several. */
export function Figures({ sums, waiting }: { sums: Sums; waiting: number }) {
  const figures = [
    ['Read', sums.read, ''],
    ['Filtered', sums.filtered, ''],
    ['Rejected', sums.rejected, 'bad'],
    ['Failed', sums.failed, 'bad'],
    ['Waiting for approval', waiting, 'warn'],
  ] as const;

  return (
    <div class="card figures">
      {figures.map(([label, amount, tone]) => (
        <div key={label} role="group" aria-label={label}>
          <span>{label}</span>
          <strong class={amount > 0 ? tone : undefined}>{count(amount)}</strong>
        </div>
      ))}
    </div>
  );
}
