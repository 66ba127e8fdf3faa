import { addPipeline, build, newStack, synthesized } from './built-stack.ts';
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { InvalidPipeline } from '../../../infra/constructs/index.ts';
import { chain, EDGES, ORDERS, READ_ONLY, stage, topologyOf, SOURCE, WAIT } from './topologies.ts';

const require = createRequire(import.meta.url);
const { AwsSolutionsChecks } = require('cdk-nag');
const { aws_ec2: ec2, aws_iam: iam } = require('aws-cdk-lib');
const RECOMMENDED_FLAGS = require('aws-cdk-lib/recommended-feature-flags.json');

const findingsOf = (scope) => new AwsSolutionsChecks().validateScope(scope).violations.map((it) => it.ruleName);

describe('checks', () => {
  it('passes the template validator, warnings included, and cdk-nag', () => {
    const context = {
      '@aws-cdk/core:validateAgainstDefaultRules': true,
      '@aws-cdk/core:strictCfnValidateErrors': true,
    };
    const stack = newStack({ validate: true, context });
    addPipeline(stack, ORDERS);
    addPipeline(stack, READ_ONLY, { id: 'Convert' });

    const types = Object.values(synthesized(stack).resources).map((resource) => resource.Type);
    expect(types.filter((type) => /^Custom::|CustomResource/.test(type))).toEqual([]);
    expect(findingsOf(stack)).toEqual([]);
  });

  it('passes both with every other kind of source, stage and sink, and with one pipeline feeding another', () => {
    const stack = newStack({ validate: true, context: { '@aws-cdk/core:validateAgainstDefaultRules': true } });
    addPipeline(stack, EDGES).feed(addPipeline(stack, READ_ONLY, { id: 'Convert' }), { output: 'orders' });
    synthesized(stack);
    expect(findingsOf(stack)).toEqual([]);
  });

  it("passes cdk-nag in an app with CDK's recommended flags", () => {
    const stack = newStack({ context: RECOMMENDED_FLAGS });
    addPipeline(stack, ORDERS);
    synthesized(stack);
    expect(findingsOf(stack)).toEqual([]);
  });

  it('does not hide a wildcard that a user adds', () => {
    const stack = newStack();
    const statement = new iam.PolicyStatement({ actions: ['s3:GetObject'], resources: ['*'] });
    addPipeline(stack, READ_ONLY).functionOf('read').addToRolePolicy(statement);
    expect(findingsOf(stack)).toEqual(['AwsSolutions-IAM5[Resource::*]']);
  });

  it('puts every function in the VPC it is given, with the right to join it', () => {
    const stack = newStack();
    const attributes = {
      vpcId: 'vpc-1',
      availabilityZones: ['a'],
      privateSubnetIds: ['subnet-1'],
      privateSubnetRouteTableIds: ['rtb-1'],
    };
    const millrace = addPipeline(stack, READ_ONLY, {
      network: { vpc: ec2.Vpc.fromVpcAttributes(stack, 'Vpc', attributes) },
    });

    const { all } = synthesized(stack);
    expect(all('AWS::Lambda::Function')).toMatchObject(Array(4).fill({ VpcConfig: { SubnetIds: ['subnet-1'] } }));
    expect(
      all('AWS::IAM::Policy').filter((it) => JSON.stringify(it).includes('ec2:CreateNetworkInterface')),
    ).toHaveLength(4);
    expect(findingsOf(millrace)).toEqual([]);
  });
});

describe('limits', () => {
  const APPROVAL = { ...WAIT, waitSeconds: 60 };

  it.each([
    [34, 'plain', {}],
    [27, 'approval', APPROVAL],
  ])('fits %i stages when they are %s, and refuses one more', (length, _kind, role) => {
    const stack = newStack({ name: 'S'.repeat(128) });
    addPipeline(stack, chain(length, role));
    const { resources, templateFullPath, all } = synthesized(stack);
    expect(Object.keys(resources).length).toBeLessThan(500);
    expect(statSync(templateFullPath).size).toBeLessThan(1_000_000);
    expect(JSON.parse(all('AWS::CloudWatch::Dashboard')[0].DashboardBody).widgets.length).toBeLessThanOrEqual(500);

    // No ARN here is longer than that of a queue with 80 characters in a region with the longest name.
    const sizeOf = ({ PolicyDocument }) => JSON.stringify(PolicyDocument).replace(/<[^>]+>/g, 'x'.repeat(121)).length;
    expect(Math.max(...all('AWS::IAM::Policy').map(sizeOf))).toBeLessThanOrEqual(10_240);
    expect(Math.max(0, ...all('AWS::IAM::ManagedPolicy').map(sizeOf))).toBeLessThanOrEqual(6144);
    expect(findingsOf(stack)).toEqual([]);

    expect(() => addPipeline(newStack(), chain(length + 1, role))).toThrow(
      new RegExp(`its ${length + 1} stages the stack needs 5\\d\\d resources, and CloudFormation allows 500`),
    );
  });

  it('refuses a variable that Lambda sets', () => {
    const settings = { environment: { AWS_REGION: 'eu-west-1' } };
    expect(() => build(topologyOf(stage('read', { ...SOURCE, prefix: '', settings })))).toThrow(
      new InvalidPipeline('Stage "read": Lambda sets AWS_REGION itself. Choose another name.'),
    );
  });

  it('counts environment in bytes, and names the stage that has too much', () => {
    const withText = (TEXT) =>
      topologyOf(stage('read', { ...SOURCE, prefix: '', settings: { environment: { TEXT } } }));
    expect(() => build(withText('e'.repeat(3000)))).not.toThrow();
    expect(() => build(withText('é'.repeat(3000)))).toThrow(InvalidPipeline);
    expect(() => build(withText('e'.repeat(4000)))).toThrow(
      /^Stage "read": Lambda allows 4096 bytes of environment, got about 4\d{3}/,
    );
  });
});
