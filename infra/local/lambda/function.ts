import { existsSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import type { Credentials } from '../gateway/callers.ts';
import type { Stack, Warn } from '../template/stack.ts';

interface FunctionProperties {
  Code: { S3Key?: string };
  Handler?: string;
  Runtime?: string;
  Role: string;
  Timeout?: number;
  MemorySize?: number;
  ReservedConcurrentExecutions?: number;
  Layers?: unknown[];
  Environment?: { Variables?: Record<string, string> };
}

export interface LambdaFunction {
  name: string;
  arn: string;
  roleArn: string;
  /** The unpacked asset. */
  directory: string;
  handler: string;
  timeoutMs: number;
  memoryMb: number;
  reservedConcurrency: number;
  /** The variables that the template gives it. */
  variables: Record<string, string>;
}

export function readFunctions(stack: Stack, warn: Warn): LambdaFunction[] {
  return stack.resources<FunctionProperties>('AWS::Lambda::Function').flatMap((resource) => {
    const { logicalId, name, arn, properties } = resource;
    const directory = stack.assets.get(properties.Code.S3Key ?? '');
    const unpacked = directory && existsSync(directory) && statSync(directory).isDirectory();
    if (!unpacked || !properties.Handler || !properties.Runtime?.startsWith('nodejs')) {
      warn(`${logicalId} is left out: the local cloud runs only Node.js functions whose code is a folder asset.`);
      return [];
    }
    if (properties.Layers?.length) warn(`${logicalId} runs without its layers on the local cloud.`);
    return {
      name,
      arn,
      roleArn: properties.Role,
      directory,
      handler: properties.Handler,
      timeoutMs: (properties.Timeout ?? 3) * 1000,
      memoryMb: properties.MemorySize ?? 128,
      reservedConcurrency: properties.ReservedConcurrentExecutions ?? Infinity,
      variables: properties.Environment?.Variables ?? {},
    };
  });
}

export interface Surroundings {
  endpoint: string;
  region: string;
  /** Variables that every function gets on the local cloud only. */
  localVariables: Record<string, string>;
}

/** Inherits nothing but `PATH`, and closes each of the SDK's ways to real credentials and real endpoints. */
export function environmentOf(lambda: LambdaFunction, surroundings: Surroundings, credentials: Credentials) {
  const redirects = /^AWS_(ENDPOINT_URL|IGNORE_CONFIGURED_ENDPOINT_URLS|PROFILE|CONTAINER_|WEB_IDENTITY_)/;
  return {
    PATH: process.env.PATH ?? '',
    LANG: 'en_US.UTF-8',
    TZ: 'UTC',
    ...Object.fromEntries(Object.entries(lambda.variables).filter(([name]) => !redirects.test(name))),
    ...surroundings.localVariables,
    _HANDLER: lambda.handler,
    LAMBDA_TASK_ROOT: lambda.directory,
    AWS_LAMBDA_FUNCTION_NAME: lambda.name,
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(lambda.memoryMb),
    AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
    AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${lambda.name}`,
    AWS_LAMBDA_LOG_STREAM_NAME: 'local',
    AWS_REGION: surroundings.region,
    AWS_DEFAULT_REGION: surroundings.region,
    AWS_ENDPOINT_URL: surroundings.endpoint,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    // It would be about the laptop's Node version, which is not the one that is deployed.
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}
