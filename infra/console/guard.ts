import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.ts';

/** Keeps other sites, and other users of this machine, from acting with the operator's credentials. */
export class Guard {
  readonly token = randomBytes(24).toString('base64url');

  /** A site whose name has been pointed at 127.0.0.1 still sends that name as `Host`. */
  checkSource({ headers: { host = '', origin }, socket }: IncomingMessage): void {
    const own = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
    if (!own.includes(host)) throw new Refusal(403, `The console answers only at ${own.join(' and ')}.`);
    if (origin !== undefined && origin !== `http://${host}`) {
      throw new Refusal(403, 'The console answers only its own page.');
    }
  }

  checkToken(given = ''): void {
    const [actual, expected] = [Buffer.from(given), Buffer.from(this.token)];
    if (actual.length === expected.length && timingSafeEqual(actual, expected)) return;
    throw new Refusal(401, 'The token is missing or out of date. Open the address that the command printed.');
  }
}
