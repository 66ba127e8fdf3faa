/**
 * What is worth a warning in a row that is read all the same. Rows with the same words share one warning, so the
 * words hold no value and no line: `${finding}, on lines 2 and 3. ${advice}`.
 */
export interface Doubt {
  finding: string;
  advice: string;
  /** It is not about the record that met it, so no line is given. */
  general?: boolean;
}

/** A doubt with how many records have it, and the first of their lines. */
export interface CountedDoubt extends Doubt {
  count: number;
  lines: number[];
}

const MOST_LINES = 5;
/** A commit holds these, and a file chooses the names in them. */
const MOST_DOUBTS = 20;

/** Sums up the doubts of many records. The order in which they are added makes no difference. */
export class Doubts {
  readonly #byWords = new Map<string, CountedDoubt>();

  /** @param line 0 for a record that comes from no file */
  add({ finding, advice, general }: Doubt, line: number): void {
    this.merge({ finding, advice, count: 1, lines: line === 0 || general ? [] : [line] });
  }

  merge({ finding, advice, count, lines }: CountedDoubt): void {
    const known = this.#byWords.get(finding + advice) ?? { finding, advice, count: 0, lines: [] };
    known.count += count;
    known.lines = [...new Set([...known.lines, ...lines])].sort((a, b) => a - b).slice(0, MOST_LINES);
    this.#byWords.set(finding + advice, known);
  }

  get counted(): CountedDoubt[] {
    const sorted = [...this.#byWords].sort(([a], [b]) => (a < b ? -1 : 1));
    return sorted.slice(0, MOST_DOUBTS).map(([, doubt]) => doubt);
  }

  get warnings(): string[] {
    return this.counted.map((doubt) => `${doubt.finding}${whereOf(doubt)}. ${doubt.advice}`);
  }
}

function whereOf({ count, lines }: CountedDoubt): string {
  if (lines.length === 0) return '';
  if (lines.length === 1) return `, on line ${lines[0]}`;
  const hasMore = lines.length === MOST_LINES && count > MOST_LINES;
  const [listed, last] = hasMore ? [lines, `${count - MOST_LINES} more`] : [lines.slice(0, -1), lines.at(-1)];
  return `, on lines ${listed.join(', ')} and ${last}`;
}
