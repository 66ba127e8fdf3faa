import type { ISecurityGroup, IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import { PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import { acknowledge } from './acknowledge.ts';

/** Where functions run. Lambda takes this only as a function is created, so it cannot be added afterwards. */
export interface Network {
  vpc: IVpc;
  /** @default - the private subnets */
  vpcSubnets?: SubnetSelection;
  /** @default - a new group for each function */
  securityGroups?: ISecurityGroup[];
}

const INTERFACE_ACTIONS = [
  'ec2:CreateNetworkInterface',
  'ec2:DeleteNetworkInterface',
  'ec2:DescribeNetworkInterfaces',
  'ec2:DescribeSubnets',
  'ec2:AssignPrivateIpAddresses',
  'ec2:UnassignPrivateIpAddresses',
];

/** What Lambda needs to join a VPC. AWS's managed policy for this would also open every log group. */
export function allowNetworkInterfaces(role: Role): void {
  role.addToPrincipalPolicy(new PolicyStatement({ actions: INTERFACE_ACTIONS, resources: ['*'] }));
  acknowledge(role, 'IAM5[Resource::*]', 'Lambda checks that it may manage network interfaces on every resource.');
}
