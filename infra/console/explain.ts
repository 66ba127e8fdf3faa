import { messageOf } from '../../shared/records/errors.ts';
import { awsProblem } from '../cli/aws-problem.ts';

/** An error as a sentence for the page. */
export function explain(error: unknown): string {
  const known = awsProblem(error);
  if (known !== undefined) return known;
  return error instanceof AggregateError ? explain(error.errors[0]) : messageOf(error);
}
