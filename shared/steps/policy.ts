import {
  checkName,
  DefinitionError,
  knownOptions,
  oneOf,
  requireFunction,
  wholeNumber,
} from '../graph/definition-error.ts';
import { milliseconds, type Duration } from '../graph/duration.ts';
import type { Awaitable } from '../records/errors.ts';
import type { Step, StepContext } from './step.ts';

export interface RetryOptions {
  /** How many times the step is tried in all, 1 to 50. */
  attempts: number;
  /**
   * The wait before the second attempt. It doubles each time, and up to half of it is taken off at random.
   * @default '100ms'
   */
  delay?: Duration;
  /** @default '15m' */
  maxDelay?: Duration;
  /**
   * Which errors are worth another attempt.
   * @default all
   */
  when?: (error: unknown) => boolean;
}

export interface BreakerOptions {
  /** How many errors in a row, over all instances of the stage, open the breaker. */
  failures: number;
  /**
   * How long records are parked before one of them tries again.
   * @default '30s'
   */
  openFor?: Duration;
}

export interface RateLimitOptions {
  /** How many calls may start in each period, over all instances of the stage. They are spaced evenly. */
  calls: number;
  /** @default '1s' */
  per?: Duration;
}

export const ERROR_DECISIONS = ['fail', 'skip', 'fail-run'] as const;

/** `'fail'` fails the record, `'skip'` counts it as filtered, and `'fail-run'` stops the run. */
export type ErrorDecision = (typeof ERROR_DECISIONS)[number];

export interface Policy<T = unknown, Uses = unknown> {
  /** @default one attempt */
  retry?: RetryOptions;
  /**
   * The longest that one attempt may take.
   * @default as long as an invocation lasts
   */
  timeout?: Duration;
  /** @default none */
  breaker?: BreakerOptions;
  /** @default none */
  rateLimit?: RateLimitOptions;
  /**
   * How often an error such as `RetryAfter` can have a record wait, 0 to 100. After that it is an error like any other.
   * @default 20
   */
  waits?: number;
  /**
   * How many records from all over a parcel have to fail, with no success between them, before the rest are no longer
   * tried one by one. With `false` every record is.
   * @default 8
   */
  outageAfter?: number | false;
  /**
   * What an error means once retries and the fallback are spent.
   * @default 'fail'
   */
  onError?: ErrorDecision | ((record: T, error: unknown) => ErrorDecision);
  /**
   * A step that gets the record and that error, before `onError` is applied.
   * @default none
   */
  errorStep?: (record: T, error: unknown, context: StepContext<Uses>) => unknown;
}

type KeyPart = string | number | bigint | Date;

/** What tells a record from all others, such as an order's number, or that and the number of its line. */
export type RecordIdentity = KeyPart | readonly KeyPart[];

export interface StepOptions<T, Result, Uses = unknown> extends Policy<T, Uses> {
  /**
   * Names the step in reasons and idempotency keys.
   * @default its kind and its number among the stage's steps of that kind, such as `map-2`
   */
  name?: string;
  /**
   * Takes the idempotency key from the record, so that it is the same in a new upload and after steps are added.
   * @default the key comes from the run and the record's place in it
   * @example
   * { idempotencyKey: (line) => [line.order, line.number] }
   */
  idempotencyKey?: (record: T) => RecordIdentity;
  /**
   * Answers in the step's place once its retries are spent.
   * @default none
   */
  fallback?: (record: T, error: unknown, context: StepContext<Uses>) => Awaitable<Result>;
}

export interface DeclaredStep {
  step: Step;
  options: StepOptions<unknown, unknown>;
  /** Present when it is all that a sink does. The user knows it by the sink's name. */
  sink?: string;
}

/** A step with its name and its policy settled, and durations in milliseconds. */
export interface NamedStep extends Pick<StepOptions<unknown, unknown>, 'fallback' | 'onError' | 'errorStep'> {
  name: string;
  step: Step;
  /** Present when it is a sink's, and has no name of its own. */
  sink?: string | undefined;
  /** `name` is empty when the step has none of its own, since its number changes as steps are added. */
  keyed?: { name: string; identityOf: (record: unknown) => unknown } | undefined;
  waits?: number | undefined;
  outageAfter?: number | false | undefined;
  retry?: { attempts: number; delayMs: number; maxDelayMs: number; when: RetryOptions['when'] };
  timeoutMs?: number;
  breaker?: { failures: number; openForMs: number };
  rateLimit?: { intervalMs: number };
}

const POLICY_OPTIONS = ['retry', 'timeout', 'breaker', 'rateLimit', 'waits', 'outageAfter', 'onError', 'errorStep'];

export function nameSteps(where: string, declared: DeclaredStep[], defaults: Policy): NamedStep[] {
  const names = new Set<string>();

  const keyedUnnamed = declared.filter(({ options }) => options.idempotencyKey && options.name === undefined);
  if (keyedUnnamed.length > 1) {
    throw new DefinitionError(
      `${where}: two steps with no name take their idempotencyKey from the record, so their keys could be equal. Give the newer one a name.`,
    );
  }

  return declared.map(({ step, options, sink: ofSink }, index) => {
    const number = declared.slice(0, index + 1).filter((other) => other.step.kind === step.kind).length;
    const { name = `${step.kind}-${number}`, fallback, idempotencyKey, ...own } = options;
    const sink = options.name === undefined ? ofSink : undefined;
    const here = sink ? `${where}, policy` : `${where}, step "${name}"`;
    checkName(`${where}, step`, name);
    if (names.has(name)) throw new DefinitionError(`${here} is declared twice. Give each step its own name.`);
    names.add(name);
    knownOptions(here, options, ['name', ...POLICY_OPTIONS, 'fallback', 'idempotencyKey']);
    if (fallback !== undefined) requireFunction(`${here}: fallback`, fallback);
    if (idempotencyKey !== undefined) requireFunction(`${here}: idempotencyKey`, idempotencyKey);

    const keyed = idempotencyKey && { name: options.name ?? '', identityOf: idempotencyKey };
    return { name, step, sink, keyed, fallback, ...checkPolicy(here, { ...defaults, ...own }) };
  });
}

export function ofSink(sink: string, declared: DeclaredStep[]): DeclaredStep[] {
  return declared.map((step) => ({ ...step, sink }));
}

export function checkPolicy(where: string, policy: Policy): Omit<NamedStep, 'name' | 'step'> {
  knownOptions(where, policy, POLICY_OPTIONS);
  const { retry, timeout, breaker, rateLimit, waits, outageAfter, onError, errorStep } = policy;
  if (onError !== undefined && typeof onError !== 'function') oneOf(`${where}: onError`, onError, ERROR_DECISIONS);
  if (errorStep !== undefined) requireFunction(`${where}: errorStep`, errorStep);

  return {
    retry: retry === undefined ? undefined : retryOf(`${where}: retry`, retry),
    timeoutMs: timeout === undefined ? undefined : milliseconds(`${where}: timeout`, timeout, '1ms', '15m'),
    breaker: breaker === undefined ? undefined : breakerOf(`${where}: breaker`, breaker),
    rateLimit: rateLimit === undefined ? undefined : rateLimitOf(`${where}: rateLimit`, rateLimit),
    waits: waits === undefined ? undefined : wholeNumber(`${where}: waits`, waits, 0, 100),
    outageAfter:
      outageAfter === undefined || outageAfter === false
        ? outageAfter
        : wholeNumber(`${where}: outageAfter, unless it is false,`, outageAfter, 2, 10_000),
    onError,
    errorStep,
  };
}

function retryOf(where: string, options: RetryOptions): NamedStep['retry'] {
  knownOptions(where, options, ['attempts', 'delay', 'maxDelay', 'when']);
  const { attempts, delay = '100ms', maxDelay = '15m', when } = options;
  if (when !== undefined) requireFunction(`${where}.when`, when);
  return {
    attempts: wholeNumber(`${where}.attempts`, attempts, 1, 50),
    delayMs: milliseconds(`${where}.delay`, delay, '0ms', '15m'),
    maxDelayMs: milliseconds(`${where}.maxDelay`, maxDelay, '0ms', '15m'),
    when,
  };
}

function breakerOf(where: string, options: BreakerOptions): NamedStep['breaker'] {
  knownOptions(where, options, ['failures', 'openFor']);
  return {
    failures: wholeNumber(`${where}.failures`, options.failures, 1, 10_000),
    openForMs: milliseconds(`${where}.openFor`, options.openFor ?? '30s', '1s', '1d'),
  };
}

function rateLimitOf(where: string, options: RateLimitOptions): NamedStep['rateLimit'] {
  knownOptions(where, options, ['calls', 'per']);
  const calls = wholeNumber(`${where}.calls`, options.calls, 1, 1_000_000);
  return { intervalMs: milliseconds(`${where}.per`, options.per ?? '1s', '1s', '1d') / calls };
}
