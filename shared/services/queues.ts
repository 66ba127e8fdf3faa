export interface Outgoing {
  body: string;
  /** Goes as the message attribute of that name. */
  idempotencyKey?: string | undefined;
  delaySeconds?: number | undefined;
}

export type SendTo = (url: string, messages: Outgoing[]) => Promise<void>;

export const LONGEST_DELAY_SECONDS = 900;

/** In bytes. It leaves room for attributes within the 1 MiB that SQS allows. */
export const LARGEST_BODY = 1_040_000;

export function messageBody(content: object): string {
  return asAscii(JSON.stringify(content));
}

/** SQS refuses some characters that JSON leaves raw. */
export function asAscii(json: string): string {
  return json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
