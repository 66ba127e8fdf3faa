import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { DEPLOYMENT_OUTPUT_DESCRIPTION, type Deployment } from '../ledger/deployment.ts';
import { isKnownFormat, UnknownFormat } from '../ledger/format.ts';
import { clientConfig, type AwsConfig } from '../services/config.ts';
import { Client } from './client.ts';
import { ClientError } from './client-error.ts';

export interface ConnectOptions {
  /**
   * The pipeline's name.
   * @default the stack's only pipeline
   */
  pipeline?: string | undefined;
  /**
   * The CloudFormation stack that holds it.
   * @default `millrace-<pipeline>`
   */
  stack?: string | undefined;
  /** @default the usual AWS profile and region */
  aws?: AwsConfig | undefined;
}

/**
 * Finds a pipeline from its stack's outputs.
 *
 * @example
 * const client = await connect({ pipeline: 'retail' });
 * const { runId } = await client.upload('invoices.csv');
 * const report = await client.wait(runId);
 */
export async function connect({ pipeline, stack, aws = {} }: ConnectOptions): Promise<Client> {
  const name = stack ?? (pipeline && `millrace-${pipeline}`);
  if (!name) throw new ClientError('Name the pipeline, or the stack that holds it.');

  const deployments = await deploymentsIn(name, aws);
  const [found, ...others] = deployments.filter((each) => pipeline === undefined || each.pipeline === pipeline);
  if (found && others.length === 0) {
    if (!isKnownFormat(found.version)) throw new UnknownFormat(`The stack ${name}`, found.version);
    return new Client(found, aws);
  }

  const held = deployments.map((each) => `"${each.pipeline}"`).join(', ');
  throw new ClientError(
    held ? `The stack ${name} holds ${held}. Name one of them.` : `The stack ${name} holds no pipeline.`,
  );
}

async function deploymentsIn(stack: string, aws: AwsConfig): Promise<Deployment[]> {
  const cloudFormation = new CloudFormationClient(clientConfig(aws));
  try {
    const { Stacks = [] } = await cloudFormation.send(new DescribeStacksCommand({ StackName: stack }));
    const outputs = Stacks.flatMap(({ Outputs = [] }) => Outputs);
    return outputs.flatMap(({ Description, OutputValue = '' }) =>
      Description === DEPLOYMENT_OUTPUT_DESCRIPTION ? [JSON.parse(OutputValue)] : [],
    );
  } catch (error) {
    if (!(error instanceof Error && error.message.includes('does not exist'))) throw error;
    const region = await cloudFormation.config.region();
    throw new ClientError(`There is no stack ${stack} in ${region}. Deploy it, or check the profile and region.`);
  } finally {
    cloudFormation.destroy();
  }
}
