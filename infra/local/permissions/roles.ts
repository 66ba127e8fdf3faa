import { list } from '../template/resolver.ts';
import type { Stack, Warn } from '../template/stack.ts';
import { compilePolicy, type Policy, type Statement } from './policy.ts';

interface PolicyProperties {
  PolicyDocument: { Statement: Statement | Statement[] };
  Roles?: string[];
  RoleName?: string;
}

interface RoleProperties {
  Policies?: PolicyProperties[];
  ManagedPolicyArns?: string[];
  PermissionsBoundary?: string;
}

/** AWS's own policies for logs, networks and traces. They grant nothing that the local cloud serves. */
const WITHOUT_LOCAL_EFFECT = /\/(AWSLambda(Basic|VPCAccess)ExecutionRole|AWSXRay\w+|CloudWatch\w+)$/i;
const ALLOW_ALL: Statement = { Effect: 'Allow', Action: '*', Resource: '*' };

/** The policy of each role in the template, by the role's ARN. */
export function readRoles(stack: Stack, warn: Warn): Map<string, Policy> {
  const policies = stack.resources<PolicyProperties>(
    'AWS::IAM::Policy',
    'AWS::IAM::RolePolicy',
    'AWS::IAM::ManagedPolicy',
  );
  const roles = new Map<string, Policy>();

  for (const { logicalId, name, arn, properties } of stack.resources<RoleProperties>('AWS::IAM::Role')) {
    const notUnderstood = (form: string) =>
      warn(`${logicalId}: the permission check does not understand ${form}, and assumes that it lets calls through.`);
    const { Policies: inline = [], ManagedPolicyArns: managed = [], PermissionsBoundary: boundary } = properties;
    const attached = policies
      .filter(({ ref, properties: to }) => managed.includes(ref) || list(to.Roles ?? to.RoleName).includes(name))
      .map((policy) => policy.properties);
    const statements = [...inline, ...attached].flatMap(({ PolicyDocument }) => list(PolicyDocument.Statement));

    for (const policyArn of managed) {
      if (WITHOUT_LOCAL_EFFECT.test(policyArn) || policies.some(({ ref }) => ref === policyArn)) continue;
      notUnderstood(`the managed policy ${policyArn}`);
      statements.push(ALLOW_ALL);
    }
    if (boundary) notUnderstood('a permissions boundary');
    roles.set(arn, compilePolicy(statements, notUnderstood));
  }
  return roles;
}
