import { ENVIRONMENT } from '../../shared/ledger/environment.ts';
import { isObject, parseObject, text, type Call } from './gateway/call.ts';
import type { StackCaller } from './gateway/callers.ts';
import { isWrite } from './gateway/operations.ts';
import type { Reply } from './gateway/reply.ts';
import type { LambdaFunction } from './lambda/function.ts';
import { list } from './template/resolver.ts';

/** Totals over all of a function's instances. */
export interface FunctionUsage {
  /** The variables that the template gives it, which tell what it is for. */
  environment: Record<string, string>;
  memoryMb: number;
  invocations: number;
  /** Time spent in invocations. */
  wallMs: number;
  /** Includes `initCpuMs`. Leaves out child processes, and invocations in which the process dies. */
  cpuMs: number;
  /** The most that one instance has held. */
  peakRssBytes: number;
  coldStarts: number;
  /** Time from starting a process to having its handler loaded. */
  initMs: number;
  initCpuMs: number;
  /** Events, and the bodies of replies. */
  bytesIn: number;
  /** The bodies of requests. */
  bytesOut: number;
  logBytes: number;
  /** The part of the stack's requests that it makes for records, not for parcels: to a sink, and for blobs. */
  forRecords: Requests;
}

export interface Requests {
  /** Calls by service and operation, such as `operations.s3.PutObject`. */
  operations: Record<string, Record<string, number>>;
  /** SQS requests as they are billed: one for each started 64 KB. */
  sqsUnits: number;
  /** Estimates, without the writes to indexes. */
  dynamodbReadUnits: number;
  dynamodbWriteUnits: number;
}

/** What the stack has used since it started. The operator's calls are no part of it. */
export interface Usage extends Requests {
  /** States entered, and retries. */
  stateTransitions: number;
  functions: Record<string, FunctionUsage>;
}

const SQS_UNIT_BYTES = 64 * 1024;

const noRequests = (): Requests => ({
  operations: { s3: {}, sqs: {}, dynamodb: {}, sns: {}, states: {}, lambda: {} },
  sqsUnits: 0,
  dynamodbReadUnits: 0,
  dynamodbWriteUnits: 0,
});

function addRequest(requests: Requests, service: string, operation: string, messageBytes: number): void {
  const counts = (requests.operations[service] ??= {});
  counts[operation] = (counts[operation] ?? 0) + 1;
  if (service === 'sqs') requests.sqsUnits += Math.max(1, Math.ceil(messageBytes / SQS_UNIT_BYTES));
}

/** Only an output of files is copied. */
function isForRecords({ operation, input, key = '' }: Call, environment: Record<string, string>): boolean {
  if (operation === 'CopyObject' || /^\w+\/blobs\//.test(key)) return true;
  const targets = [
    input.QueueUrl,
    input.TableName,
    ...Object.keys(isObject(input.RequestItems) ? input.RequestItems : {}),
  ];
  return Object.values(JSON.parse(environment[ENVIRONMENT.addresses] ?? '{}')).some((address) =>
    targets.includes(address),
  );
}

export class Meter {
  readonly #usage: Usage = { ...noRequests(), stateTransitions: 0, functions: {} };

  count(service: string, operation: string, messageBytes = 0): void {
    addRequest(this.#usage, service, operation, messageBytes);
  }

  countCall(call: Call, caller: StackCaller, reply: Reply | undefined): void {
    const { service, operation, input } = call;
    const polled = service === 'sqs' && operation === 'ReceiveMessage' && reply?.status === 200;
    const received = polled ? list(parseObject(reply.body).Messages) : [];
    if (polled && received.length === 0) return;

    const messages = service === 'sqs' ? [input, ...list(input.Entries), ...received].filter(isObject) : [];
    const bytes = messages.reduce(
      (sum, { MessageBody, Body }) => sum + Buffer.byteLength(text(MessageBody ?? Body)),
      0,
    );
    const addTo = (requests: Requests) => {
      addRequest(requests, service, operation, bytes);
      requests[isWrite(call) ? 'dynamodbWriteUnits' : 'dynamodbReadUnits'] += reply?.capacityUnits ?? 0;
    };
    addTo(this.#usage);

    const usage = caller.kind === 'function' ? this.#usage.functions[caller.name] : undefined;
    if (!usage) return;
    if (isForRecords(call, usage.environment)) addTo(usage.forRecords);
    usage.bytesOut += call.http?.body.length ?? 0;
    usage.bytesIn += Buffer.byteLength(reply?.body ?? '');
  }

  countTransition(): void {
    this.#usage.stateTransitions++;
  }

  /** The running totals of a function, for its instances to add to. */
  function({ name, memoryMb, variables }: LambdaFunction): FunctionUsage {
    return (this.#usage.functions[name] ??= {
      environment: variables,
      memoryMb,
      invocations: 0,
      wallMs: 0,
      cpuMs: 0,
      peakRssBytes: 0,
      coldStarts: 0,
      initMs: 0,
      initCpuMs: 0,
      bytesIn: 0,
      bytesOut: 0,
      logBytes: 0,
      forRecords: noRequests(),
    });
  }

  usage(): Usage {
    return structuredClone(this.#usage);
  }

  requests(): Record<string, number> {
    const total = (counts: Record<string, number>) => Object.values(counts).reduce((sum, count) => sum + count, 0);
    const services = Object.entries(this.#usage.operations);
    return Object.fromEntries(services.map(([service, counts]) => [service, total(counts)]));
  }
}
