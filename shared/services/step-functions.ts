import { ExecutionAlreadyExists, SendTaskSuccessCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { clientConfig, type AwsConfig } from './config.ts';

/** None of these gets better with another try: the token was answered, has run out or was replaced. */
const DEAD_TOKEN = ['TaskTimedOut', 'TaskDoesNotExist', 'InvalidToken'];

/** The executions that keep the time of approvals. Only the functions that deal with those load this client. */
export function connectExecutions(aws: AwsConfig) {
  const sfn = new SFNClient(clientConfig(aws));
  return {
    /** Safe to repeat. */
    async start(stateMachineArn: string, approvalId: string): Promise<void> {
      const start = { stateMachineArn, name: approvalId, input: JSON.stringify({ approvalId }) };
      await sfn.send(new StartExecutionCommand(start)).catch((error: unknown) => {
        if (!(error instanceof ExecutionAlreadyExists)) throw error;
      });
    },
    async wake(taskToken: string): Promise<void> {
      await sfn.send(new SendTaskSuccessCommand({ taskToken, output: '{}' })).catch((error: unknown) => {
        if (!(error instanceof Error && DEAD_TOKEN.includes(error.name))) throw error;
      });
    },
  };
}

export type Executions = ReturnType<typeof connectExecutions>;
