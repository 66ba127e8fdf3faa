import { CfnResource, Stack, Token } from 'aws-cdk-lib/core';
import type { Construct } from 'constructs';
import type { Topology } from '../../shared/graph/description.ts';
import { InvalidPipeline } from '../bundling/invalid-pipeline.ts';

const RESERVED_VARIABLES = new Set([
  'AWS_ACCESS_KEY',
  'AWS_ACCESS_KEY_ID',
  'AWS_DEFAULT_REGION',
  'AWS_EXECUTION_ENV',
  'AWS_LAMBDA_FUNCTION_MEMORY_SIZE',
  'AWS_LAMBDA_FUNCTION_NAME',
  'AWS_LAMBDA_FUNCTION_VERSION',
  'AWS_LAMBDA_INITIALIZATION_TYPE',
  'AWS_LAMBDA_LOG_GROUP_NAME',
  'AWS_LAMBDA_LOG_STREAM_NAME',
  'AWS_LAMBDA_RUNTIME_API',
  'AWS_REGION',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'LAMBDA_RUNTIME_DIR',
  'LAMBDA_TASK_ROOT',
]);
const MAX_ENVIRONMENT_BYTES = 4096;
/** Stands for a name, URL or ARN that only the deployment knows. The longest of ours is a topic's ARN. */
const UNRESOLVED_VALUE_BYTES = 200;

const MAX_RESOURCES = 500;
/** While it synthesizes, CDK adds its metadata resource and moves what overflows a role into further policies. */
const RESOURCES_ADDED_BY_CDK = 6;

/** Refuses what Lambda would, before a deployment starts and in the pipeline's own words. */
export function checkEnvironment(stage: string, variables: Record<string, string>): void {
  const reserved = Object.keys(variables).find((name) => RESERVED_VARIABLES.has(name));
  if (reserved) throw new InvalidPipeline(`Stage "${stage}": Lambda sets ${reserved} itself. Choose another name.`);

  const sized = Object.entries(variables).map(([name, value]) => [
    name,
    Token.isUnresolved(value) ? 'x'.repeat(UNRESOLVED_VALUE_BYTES) : value,
  ]);
  const bytes = Buffer.byteLength(JSON.stringify(Object.fromEntries(sized)));
  if (bytes <= MAX_ENVIRONMENT_BYTES) return;

  throw new InvalidPipeline(
    `Stage "${stage}": Lambda allows ${MAX_ENVIRONMENT_BYTES} bytes of environment, got about ${bytes} ` +
      "with Millrace's own variables. Keep large values in the code, in S3 or in Parameter Store.",
  );
}

/** Counts everything in the stack so far, other pipelines included. */
export function checkResourceCount(scope: Construct, { name, stages }: Topology): void {
  const stack = Stack.of(scope);
  const resources = stack.node.findAll().filter((node) => CfnResource.isCfnResource(node) && node.stack === stack);
  const needed = resources.length + RESOURCES_ADDED_BY_CDK;
  if (needed <= MAX_RESOURCES) return;

  throw new InvalidPipeline(
    `Pipeline "${name}": with its ${stages.length} stages the stack needs ${needed} resources, and CloudFormation ` +
      `allows ${MAX_RESOURCES}. Put more steps in each stage, or give each pipeline its own stack.`,
  );
}
