import type { Command } from 'commander';
import type { Client } from '../../shared/client/index.ts';
import { awsProblem } from './aws-problem.ts';
import { runningDevs, type DevSession } from './dev-file.ts';
import { say } from './terminal.ts';
import { UsageError } from './usage-error.ts';

export interface TargetOptions {
  pipeline?: string | undefined;
  stack?: string | undefined;
  profile?: string | undefined;
  region?: string | undefined;
}

/** Adds the options that say which pipeline a command is for. */
export function addTargetOptions(command: Command): Command {
  return command
    .option(
      '--pipeline <name>',
      'the pipeline’s name (default: that of a running "millrace dev", or the stack’s only one)',
    )
    .option('--stack <name>', 'the deployed stack (default: millrace-<pipeline>)')
    .option('--profile <name>', 'the AWS profile')
    .option('--region <region>', 'the AWS region');
}

/** A running `millrace dev` comes first, unless a stack, a profile, a region or another pipeline is named. */
export async function connectTarget(options: TargetOptions): Promise<Client> {
  const { pipeline, stack, profile, region } = options;
  const dev = (stack ?? profile ?? region) === undefined ? devFor(pipeline) : undefined;
  if (!dev && !pipeline && !stack) {
    throw new UsageError(
      'Name a deployed pipeline with --pipeline or --stack, or start "millrace dev" in this project.',
    );
  }
  if (dev) say(`Using "${dev.pipeline}" on millrace dev.`);

  const { ClientError, connect } = await import('../../shared/client/index.ts');
  try {
    return await connect(dev ?? { pipeline, stack, aws: { ...(profile && { profile }), ...(region && { region }) } });
  } catch (error) {
    const problem = awsProblem(error);
    if (problem === undefined) throw error;
    throw new ClientError(dev ? 'millrace dev does not answer. It may be reloading.' : problem, { cause: error });
  }
}

function devFor(pipeline: string | undefined): DevSession | undefined {
  const sessions = runningDevs().filter((session) => pipeline === undefined || session.pipeline === pipeline);
  if (sessions.length <= 1) return sessions[0];
  const names = sessions.map((session) => `"${session.pipeline}"`).join(' and ');
  throw new UsageError(`millrace dev is running for ${names}. Choose with --pipeline.`);
}
