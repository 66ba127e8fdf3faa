import { list } from '../template/resolver.ts';

/** The condition keys that a call has, in lower case. */
export type Context = Record<string, string | undefined>;
export type Condition = Record<string, Record<string, unknown>>;

const KNOWN_KEYS = new Set([
  's3:prefix',
  's3:delimiter',
  's3:max-keys',
  's3:resourceaccount',
  'aws:resourceaccount',
  'aws:principalaccount',
  'aws:requestedregion',
  'aws:securetransport',
]);

const WILDCARDS: Record<string, string> = { '*': '.*', '?': '.' };

/**
 * Matches IAM's patterns, in which `*` is any run of characters and `?` is any one.
 * `${*}`, `${?}` and `${$}` stand for the characters themselves.
 */
export function wildcard(pattern: string, flags = ''): RegExp {
  const source = pattern.replace(
    /\$\{([*?$])\}|[*?.+^${}()|[\]\\]/g,
    (special, literal?: string) => WILDCARDS[special] ?? `\\${literal ?? special}`,
  );
  return new RegExp(`^${source}$`, `s${flags}`);
}

const COMPARISONS: Record<string, (expected: string, actual: string) => boolean> = {
  StringEquals: (expected, actual) => expected === actual,
  StringEqualsIgnoreCase: (expected, actual) => expected.toLowerCase() === actual.toLowerCase(),
  StringLike: (expected, actual) => wildcard(expected).test(actual),
  Bool: (expected, actual) => expected === actual,
};

/** Gives the test of a statement's condition, or the name of the first part that is not understood. */
export function compileCondition(condition: Condition): ((context: Context) => boolean) | string {
  const tests: ((context: Context) => boolean)[] = [];
  for (const [operator, keys] of Object.entries(condition)) {
    const negated = operator.includes('Not');
    const optional = operator.endsWith('IfExists');
    const compare = COMPARISONS[operator.replace(/Not|IfExists$/g, '')];
    if (!compare && operator !== 'Null') return `the condition operator ${operator}`;

    for (const [key, values] of Object.entries(keys)) {
      if (!KNOWN_KEYS.has(key.toLowerCase())) return `the condition key ${key}`;
      const expected = list(values).map(String);
      tests.push((context) => {
        const actual = context[key.toLowerCase()];
        if (!compare) return expected.includes(String(actual === undefined));
        if (actual === undefined) return optional || negated;
        return expected.some((value) => compare(value, actual)) !== negated;
      });
    }
  }
  return (context) => tests.every((test) => test(context));
}
