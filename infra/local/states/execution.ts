import { randomUUID } from 'node:crypto';
import type { StateMachine } from 'aws-local-stepfunctions';
import { parseObject, text, type Call } from '../gateway/call.ts';
import type { Reply } from '../gateway/reply.ts';
import { SEND_MESSAGE, type Task } from './definition.ts';
import { namedError, type TaskTokens } from './task-tokens.ts';

type Json = Parameters<StateMachine['run']>[0];

export interface Machine {
  arn: string;
  name: string;
  emulator: StateMachine;
  tasks: Task[];
  tokens: TaskTokens;
  /** Replaces the interval of every Retry. */
  retryMs: number | undefined;
  /** Makes a call under the machine's role. */
  call(call: Call): Promise<Reply | undefined>;
  onTransition(): void;
}

interface Ending {
  status: 'SUCCEEDED' | 'FAILED' | 'TIMED_OUT' | 'ABORTED';
  output?: string;
  error?: string;
  cause?: string;
}

/** The emulator has one context per execution, so each attempt at a task swaps this for a token of its own. */
const TOKEN_PLACEHOLDER = randomUUID();

export const executionArn = (machineArn: string, name: string): string =>
  `${machineArn.replace(':stateMachine:', ':execution:')}:${name}`;

/** One run of a state machine. It starts when it is made. */
export class Execution {
  readonly #machine: Machine;
  readonly #started;
  readonly #abort: () => void;
  readonly #tokens: string[] = [];
  readonly #interruptions = new Set<(error: Error) => void>();
  #ending: (Ending & { stopDate: number }) | undefined;

  constructor(machine: Machine, name: string, input: string) {
    this.#machine = machine;
    const arn = executionArn(machine.arn, name);
    this.#started = { executionArn: arn, stateMachineArn: machine.arn, name, input, startDate: Date.now() / 1000 };

    const { tasks, retryMs } = machine;
    const handlers = tasks.map((task) => [task.name, (parameters: Json) => this.#attempt(task, parameters)]);
    const retries = retryMs === undefined ? [] : tasks.map((task) => [task.name, retryMs]);
    const { abort, result, eventLogs } = machine.emulator.run(JSON.parse(input), {
      overrides: {
        taskResourceLocalHandlers: Object.fromEntries(handlers),
        retryIntervalOverrides: Object.fromEntries(retries),
      },
      context: {
        Execution: { Id: arn, Name: name },
        StateMachine: { Id: machine.arn, Name: machine.name },
        Task: { Token: TOKEN_PLACEHOLDER },
        State: {
          get EnteredTime() {
            return new Date().toISOString();
          },
        },
      },
    });
    this.#abort = abort;
    result.then(
      (output) => this.#end({ status: 'SUCCEEDED', output: JSON.stringify(output) }),
      (error: Error) => this.#end(endingOf(error)),
    );
    void this.#countTransitions(eventLogs);
  }

  /** The fields of `DescribeExecution`. */
  describe() {
    return { ...this.#started, ...(this.#ending ?? { status: 'RUNNING', stopDate: undefined }) };
  }

  stop(reason: Pick<Ending, 'error' | 'cause'> = {}): void {
    this.#end({ status: 'ABORTED', ...reason });
    this.#abort();
  }

  #end(ending: Ending): void {
    this.#ending ??= { ...ending, stopDate: Date.now() / 1000 };
    for (const token of this.#tokens.splice(0)) this.#machine.tokens.close(token);
    // The emulator clears a task's timer only when the task settles.
    for (const interrupt of this.#interruptions) interrupt(stopped());
    this.#interruptions.clear();
  }

  #attempt(task: Task, parameters: Json): Promise<Json> {
    return new Promise<Json>((resolve, reject) => {
      if (this.#ending) throw stopped();
      if (!SEND_MESSAGE.test(task.resource)) {
        throw namedError('States.TaskFailed', `The local cloud cannot run ${task.resource}.`);
      }
      this.#interruptions.add(reject);
      if (!task.resource.endsWith('.waitForTaskToken')) {
        this.#sendMessage(JSON.stringify(parameters)).then(resolve, reject);
        return;
      }

      const { tokens, arn } = this.#machine;
      const token = tokens.issue(arn, task.timeoutSeconds, {
        succeed: (output) => resolve(JSON.parse(output)),
        fail: reject,
      });
      this.#tokens.push(token);
      this.#sendMessage(JSON.stringify(parameters).replaceAll(TOKEN_PLACEHOLDER, token)).catch((error: unknown) => {
        tokens.close(token);
        reject(error);
      });
    });
  }

  async #sendMessage(parameters: string): Promise<Json> {
    const { MessageBody, ...rest } = parseObject(parameters);
    const input = { ...rest, MessageBody: typeof MessageBody === 'string' ? MessageBody : JSON.stringify(MessageBody) };
    const reply = await this.#machine.call({ service: 'sqs', operation: 'SendMessage', input });
    if (!reply) throw namedError('SQS.SdkClientException', 'The connection to SQS broke.');
    if (reply.status !== 200) throw namedError('SQS.AmazonSQSException', text(parseObject(reply.body).message));
    return JSON.parse(reply.body.toString());
  }

  async #countTransitions(events: AsyncIterable<{ type: string }>): Promise<void> {
    for await (const { type } of events) {
      if (type === 'StateEntered' || type === 'StateRetried') this.#machine.onTransition();
    }
  }
}

function stopped(): Error {
  return Object.assign(new Error('The execution has ended.'), { isRetryable: false, isCatchable: false });
}

function endingOf({ name, cause }: Error): Ending {
  if (name === 'ExecutionTimeoutError') return { status: 'TIMED_OUT', error: 'States.Timeout' };
  return cause instanceof Error ? { status: 'FAILED', error: cause.name, cause: cause.message } : { status: 'FAILED' };
}
