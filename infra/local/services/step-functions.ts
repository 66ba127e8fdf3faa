import { randomUUID } from 'node:crypto';
import { text, type Call } from '../gateway/call.ts';
import { errorReply, jsonReply, unsupported, type Reply, type Service } from '../gateway/reply.ts';
import { Execution, executionArn, type Machine } from '../states/execution.ts';
import { namedError, type TaskTokens, type WaitingTask } from '../states/task-tokens.ts';

type Input = Call['input'];

const MAX_PAYLOAD_BYTES = 256 * 1024;
const VALID_NAME = /^[^\s\p{Cc}<>{}[\]?*"#%\\^|~`$&,;:/]{1,80}$/u;

const refuse = (code: string, message: string) => errorReply('states', 400, code, message);

/** The Step Functions API, which the emulator lacks. */
export class StepFunctions {
  readonly #machines: Machine[];
  readonly #tokens: TaskTokens;
  readonly #executions = new Map<string, Execution>();
  #closed = false;

  constructor(machines: Machine[], tokens: TaskTokens) {
    this.#machines = machines;
    this.#tokens = tokens;
  }

  readonly serve: Service = (call) => {
    const { input } = call;
    switch (call.operation) {
      case 'StartExecution':
        return this.#start(input);
      case 'DescribeExecution':
        return this.#withExecution(input, (execution) => execution.describe());
      case 'StopExecution':
        return this.#withExecution(input, (execution) => {
          execution.stop({ error: text(input.error) || undefined, cause: text(input.cause) || undefined });
          return { stopDate: execution.describe().stopDate };
        });
      case 'SendTaskSuccess': {
        const output = text(input.output);
        return checkPayload(output, 'InvalidOutput') ?? this.#answer(input, (task) => task.succeed(output));
      }
      case 'SendTaskFailure':
        return this.#answer(input, (task) => task.fail(namedError(text(input.error), text(input.cause))));
      default:
        return unsupported(call);
    }
  };

  close(): void {
    this.#closed = true;
    for (const execution of this.#executions.values()) execution.stop();
  }

  #start({ stateMachineArn, name: chosenName = randomUUID(), input: chosenInput = '{}' }: Input): Reply {
    // Functions outlive the close by a moment, and the timers of an execution would keep the process alive.
    if (this.#closed) return refuse('ServiceUnavailable', 'The local cloud is closing.');
    const [name, input] = [text(chosenName), text(chosenInput)];
    const machine = this.#machines.find(({ arn }) => arn === stateMachineArn);
    if (!machine) return refuse('StateMachineDoesNotExist', `There is no state machine ${text(stateMachineArn)}.`);
    if (!VALID_NAME.test(name)) return refuse('InvalidName', `"${name}" is not a valid name for an execution.`);
    const invalid = checkPayload(input, 'InvalidExecutionInput');
    if (invalid) return invalid;

    const arn = executionArn(machine.arn, name);
    const earlier = this.#executions.get(arn);
    if (earlier && (earlier.describe().status !== 'RUNNING' || earlier.describe().input !== input)) {
      return refuse('ExecutionAlreadyExists', `The execution ${arn} has ended, or has another input.`);
    }
    const execution = earlier ?? new Execution(machine, name, input);
    this.#executions.set(arn, execution);
    return jsonReply({ executionArn: arn, startDate: execution.describe().startDate });
  }

  #withExecution(input: Input, act: (execution: Execution) => object): Reply {
    const arn = text(input.executionArn);
    const execution = this.#executions.get(arn);
    return execution ? jsonReply(act(execution)) : refuse('ExecutionDoesNotExist', `There is no execution ${arn}.`);
  }

  #answer(input: Input, settle: (task: WaitingTask) => void): Reply {
    const token = text(input.taskToken);
    const task = this.#tokens.find(token);
    if (task === 'unknown') return refuse('InvalidToken', 'No task has this token.');
    if (task === 'closed') return refuse('TaskTimedOut', 'The task has expired or is already closed.');
    this.#tokens.close(token);
    settle(task);
    return jsonReply({});
  }
}

function checkPayload(json: string, codeWhenMalformed: string): Reply | undefined {
  const bytes = Buffer.byteLength(json);
  if (bytes > MAX_PAYLOAD_BYTES) {
    return refuse('ValidationException', `A payload may have ${MAX_PAYLOAD_BYTES} bytes, got ${bytes}.`);
  }
  try {
    JSON.parse(json);
    return undefined;
  } catch (error) {
    return refuse(codeWhenMalformed, String(error));
  }
}
