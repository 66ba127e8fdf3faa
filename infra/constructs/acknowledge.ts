import { type CfnElement, Stack, Validations } from 'aws-cdk-lib/core';
import type { IConstruct } from 'constructs';

/** Says why one construct departs from one cdk-nag rule. It is plain CDK metadata, so cdk-nag need not be installed. */
export function acknowledge(construct: IConstruct, rule: string, reason: string): void {
  Validations.of(construct).acknowledge({ id: `AwsSolutions-${rule}`, reason });
}

/** How cdk-nag names a resource's ARN in a finding. */
export function arnInFinding(resource: CfnElement): string {
  return `<${String(Stack.of(resource).resolve(resource.logicalId))}.Arn>`;
}
