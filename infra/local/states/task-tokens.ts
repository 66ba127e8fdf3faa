import { randomUUID } from 'node:crypto';

/** An error under the name that Retry and Catch match on. */
export function namedError(name: string, cause: string): Error {
  return Object.assign(new Error(cause), { name });
}

export interface WaitingTask {
  /** `output` is JSON. */
  succeed(output: string): void;
  fail(error: Error): void;
}

/** The state machine that issued a token. Permission to answer the token is granted on it. */
export function issuerOf(token: string): string | undefined {
  return /^[\da-f-]{36} (arn:.+)$/.exec(Buffer.from(token, 'base64url').toString())?.[1];
}

/** Every token ever issued. A token that is known but closed is answered differently from an unknown one. */
export class TaskTokens {
  readonly #open = new Map<string, { task: WaitingTask; expiresAt: number }>();
  readonly #issued = new Set<string>();

  issue(stateMachineArn: string, timeoutSeconds: number, task: WaitingTask): string {
    const token = Buffer.from(`${randomUUID()} ${stateMachineArn}`).toString('base64url');
    this.#issued.add(token);
    this.#open.set(token, { task, expiresAt: Date.now() + timeoutSeconds * 1000 });
    return token;
  }

  find(token: string): WaitingTask | 'closed' | 'unknown' {
    const entry = this.#open.get(token);
    if (entry && Date.now() < entry.expiresAt) return entry.task;
    return this.#issued.has(token) ? 'closed' : 'unknown';
  }

  close(token: string): void {
    this.#open.delete(token);
  }
}
