import { randomBytes } from 'node:crypto';

/** A part of the stack that makes calls: one instance of a function, or a state machine. */
export interface StackCaller {
  kind: 'function' | 'state-machine';
  name: string;
  roleArn: string;
  environment: Record<string, string>;
  /** Ends the calling process. */
  kill?: () => void;
}

export type Caller = StackCaller | { kind: 'operator' };

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
}

/** Hands out made-up credentials. Signatures are not checked, so the unguessable access key is the secret. */
export class Callers {
  readonly #byAccessKey = new Map<string, Caller>();

  admit(caller: Caller): Credentials {
    const accessKeyId = `LOCAL${randomBytes(16).toString('hex').toUpperCase()}`;
    this.#byAccessKey.set(accessKeyId, caller);
    return { accessKeyId, secretAccessKey: 'local' };
  }

  dismiss({ accessKeyId }: Credentials): void {
    this.#byAccessKey.delete(accessKeyId);
  }

  find(accessKeyId: string): Caller | undefined {
    return this.#byAccessKey.get(accessKeyId);
  }
}
