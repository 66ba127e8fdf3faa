import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Doubt } from '../records/doubts.ts';
import { printable } from './printable.ts';
import { quoted } from './quoted.ts';

export type Checked = { value: unknown; doubts?: Doubt[] } | { reason: string };

const MOST_ISSUES = 5;

/**
 * Validates one value. The result is a promise only when the schema is asynchronous.
 *
 * @example
 * checkSchema(Order, { qty: 'twelve' }); // { reason: 'qty is "twelve"; expected a whole number.' }
 */
export function checkSchema(schema: StandardSchemaV1, value: unknown): Checked | Promise<Checked> {
  return toChecked(schema['~standard'].validate(value), value);
}

export function toChecked(
  result: StandardSchemaV1.Result<unknown> | Promise<StandardSchemaV1.Result<unknown>>,
  input: unknown,
): Checked | Promise<Checked> {
  if (result instanceof Promise) return result.then((settled) => toChecked(settled, input));
  return result.issues ? rejection(result.issues, input) : result;
}

export function rejection(issues: readonly StandardSchemaV1.Issue[], input: unknown): Checked {
  const sentences = issues.slice(0, MOST_ISSUES).map((issue) => describe(issue, input));
  if (issues.length > MOST_ISSUES) sentences.push(`And ${issues.length - MOST_ISSUES} more.`);
  return { reason: sentences.join(' ') || 'The record does not fit the schema.' };
}

function describe(issue: StandardSchemaV1.Issue, input: unknown): string {
  const { path = [] } = issue;
  const message = ruleOf(issue);
  let value = input;
  let name = '';
  for (const step of path) {
    const key = typeof step === 'object' ? step.key : step;
    value =
      typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
    name += typeof key === 'number' ? `[${key}]` : `${name && '.'}${String(key)}`;
  }
  return printable(`${name || 'The record'} is ${stateOf(value)}; ${message}${/[.!?]$/.test(message) ? '' : '.'}`);
}

/** For a union or a refinement, zod says only "Invalid input", and keeps the rule in the rest of the issue. */
function ruleOf(issue: StandardSchemaV1.Issue): string {
  if (issue.message !== 'Invalid input' || !('code' in issue)) return issue.message;
  if (issue.code === 'custom') return 'expected a value that passes the refinement';

  const choices: StandardSchemaV1.Issue[][] = 'errors' in issue && Array.isArray(issue.errors) ? issue.errors : [];
  const rules = choices.slice(0, MOST_ISSUES).flatMap(([first]) => {
    if (!first) return [];
    const where = first.path?.length ? `${first.path.map(String).join('.')}: ` : '';
    return where + ruleOf(first).replace(/^Invalid input: |, received \w+$/g, '');
  });
  return rules.length > 0 ? rules.join(', or ') : `${issue.message} (${String(issue.code)})`;
}

function stateOf(value: unknown): string {
  if (value === undefined) return 'missing';
  return typeof value === 'string' && value.trim() === '' ? 'blank' : quoted(value);
}
