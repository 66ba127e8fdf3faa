import { ROWS_PER_PAGE } from '../../protocol.ts';
import { count } from '../format.ts';

interface PagerProps {
  skip: number;
  shown: number;
  more: boolean;
  onSkip: (skip: number) => void;
}

export function Pager({ skip, shown, more, onSkip }: PagerProps) {
  if (skip === 0 && !more) return null;
  return (
    <nav class="bar pager" aria-label="Pages">
      <span class="muted grow">{shown > 0 && `${count(skip + 1)} to ${count(skip + shown)}`}</span>
      <button disabled={skip === 0} onClick={() => onSkip(skip - ROWS_PER_PAGE)}>
        Previous
      </button>
      <button disabled={!more} onClick={() => onSkip(skip + ROWS_PER_PAGE)}>
        Next
      </button>
    </nav>
  );
}
