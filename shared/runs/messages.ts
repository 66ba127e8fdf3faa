import { randomUUID } from 'node:crypto';
import { formatOf } from './format.ts';
import type { Parcel, RunRef } from './parcel.ts';

export interface Stop {
  status: 'failed' | 'cancelled';
  reason: string;
}

/** What functions, the client and the state machines send to a stage's queue. */
export type Message =
  | { type: 'parcel'; parcel: Parcel }
  | { type: 'token'; approvalId: string; taskToken: string }
  | { type: 'resume'; approvalId: string; expired: boolean }
  | { type: 'finish'; run: RunRef }
  | { type: 'stop'; run: RunRef; stop: Stop }
  | { type: 'watch'; run: RunRef; tick: number }
  /** `run` is the revision that ended. */
  | { type: 'redrive'; run: RunRef; request: string };

/**
 * Each sending has a token of its own. Whoever commits leaves its token with the commit and owes the forwarding, so a
 * parcel that was sent twice is forwarded once and repeats do not multiply down the pipeline.
 */
export type Envelope = Message & { version: number; token?: string };

/** In bytes. It leaves room for attributes within the 1 MiB that SQS allows. */
export const LARGEST_BODY = 1_040_000;

export function messageBody(content: object): string {
  return asAscii(JSON.stringify(content));
}

/** SQS refuses some characters that JSON leaves raw. */
export function asAscii(json: string): string {
  return json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function sealed(message: Message): string {
  return messageBody({ version: formatOf(runOf(message)), token: randomUUID(), ...message });
}

export function isEnvelope(content: unknown): content is Envelope {
  return typeof content === 'object' && content !== null && 'version' in content && 'type' in content;
}

export function runOf(message: Message): RunRef | undefined {
  return 'run' in message ? message.run : 'parcel' in message ? message.parcel.run : undefined;
}
