import { Stack, Validations } from 'aws-cdk-lib/core';
import type { IConstruct } from 'constructs';

/** Says why one construct departs from one cdk-nag rule. It is plain CDK metadata, so cdk-nag need not be installed. */
export function acknowledge(construct: IConstruct, rule: string, reason: string): void {
  Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}

export function acknowledgeTracing(role: IConstruct): void {
  acknowledge(role, 'IAM5[Resource::*]', 'X-Ray has no resources that a grant could name.');
}

/** How cdk-nag spells, in a finding, a text that holds references. */
export function inFinding(scope: IConstruct, text: string): string {
  return spelled(Stack.of(scope).resolve(text));
}

type Resolved = string | { Ref?: string; 'Fn::GetAtt'?: string[]; 'Fn::Join'?: [separator: string, parts: Resolved[]] };

function spelled(value: Resolved): string {
  if (typeof value === 'string') return value;
  const join = value['Fn::Join'];
  return join ? join[1].map(spelled).join(join[0]) : `<${value.Ref ?? value['Fn::GetAtt']?.join('.')}>`;
}
