import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.ts';

const TICKET_LASTS_MS = 60_000;

const secret = () => randomBytes(24).toString('base64url');

/** Keeps other sites, and other users of this machine, from acting with the operator's credentials. */
export class Guard {
  readonly token = secret();
  readonly #tickets = new Set<string>();

  /** A site whose name has been pointed at 127.0.0.1 still sends that name as `Host`. */
  checkSource({ headers: { host = '', origin }, socket }: IncomingMessage): void {
    const own = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
    if (!own.includes(host)) throw new Refusal(403, `The console answers only at ${own.join(' and ')}.`);
    if (origin !== undefined && origin !== `http://${host}`) {
      throw new Refusal(403, 'The console answers only its own page.');
    }
  }

  isToken(given: string | null | undefined): boolean {
    const [actual, expected] = [Buffer.from(given ?? ''), Buffer.from(this.token)];
    return actual.length === expected.length && timingSafeEqual(actual, expected);
  }

  /** A link cannot send a header, and the browser remembers it. So a download gets an address that works once. */
  linkTo(path: string): string {
    const link = `${path}?ticket=${secret()}`;
    this.#tickets.add(link);
    setTimeout(() => this.#tickets.delete(link), TICKET_LASTS_MS).unref();
    return link;
  }

  checkCaller({ headers, method, url = '' }: IncomingMessage): void {
    if (this.isToken(headers.authorization?.replace(/^Bearer /, ''))) return;
    if (method === 'GET' && this.#tickets.delete(url)) return;
    throw new Refusal(401, 'The token is missing or out of date. Open the address that the command printed.');
  }
}
