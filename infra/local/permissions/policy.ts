import { list } from '../template/resolver.ts';
import { compileCondition, wildcard, type Condition, type Context } from './conditions.ts';

type Patterns = string | string[];

export interface Statement {
  Effect: string;
  Action?: Patterns;
  NotAction?: Patterns;
  Resource?: Patterns;
  NotResource?: Patterns;
  Condition?: Condition;
}

/** One thing that a call needs permission for. */
export interface Access {
  action: string;
  resource: string;
  context?: Context;
}

export type Policy = (access: Access) => boolean;

const POLICY_VARIABLE = /\$\{(?![*?$]\})[^}]*\}/g;

/**
 * Decides as IAM does: one statement must allow, and none may deny.
 * A form that is not understood is reported and decided in the caller's favour, so it never fails a valid stack.
 */
export function compilePolicy(statements: Statement[], notUnderstood: (form: string) => void): Policy {
  const rules = statements.flatMap((statement) => {
    const allows = statement.Effect === 'Allow';
    const condition = compileCondition(statement.Condition ?? {});
    const [variable] = JSON.stringify(statement).match(POLICY_VARIABLE) ?? [];
    const unknown = typeof condition === 'string' ? condition : variable && `the policy variable ${variable}`;
    if (unknown) notUnderstood(unknown);
    if (unknown && !allows) return [];

    const hasAction = matcher(statement.Action, statement.NotAction, 'i');
    const hasResource = matcher(statement.Resource, statement.NotResource);
    const holds = unknown || typeof condition === 'string' ? () => true : condition;
    const covers: Policy = ({ action, resource, context = {} }) =>
      hasAction(action) && hasResource(resource) && holds(context);
    return { allows, covers };
  });

  return (access) => {
    const covering = rules.filter(({ covers }) => covers(access));
    return covering.length > 0 && covering.every(({ allows }) => allows);
  };
}

function matcher(listed: Patterns | undefined, excluded: Patterns | undefined, flags?: string) {
  const patterns = list(listed ?? excluded).map((pattern) => wildcard(pattern.replace(POLICY_VARIABLE, '*'), flags));
  return (value: string) => patterns.some((pattern) => pattern.test(value)) === (listed !== undefined);
}
