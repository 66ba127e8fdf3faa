import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { ClientError } from '../../shared/client/index.ts';
import { Download } from './api/route.ts';
import { explain } from './explain.ts';
import { Refusal } from './refusal.ts';

/** Even if text from a file were taken for markup, it could neither run nor reach another host. */
const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

export function respond(response: ServerResponse, type: string, body: string | Uint8Array, status = 200): void {
  response.writeHead(status, { ...HEADERS, 'content-type': type }).end(body);
}

export async function respondWith(response: ServerResponse, answer: unknown): Promise<void> {
  if (!(answer instanceof Download)) return respond(response, 'application/json', JSON.stringify(answer));
  response.writeHead(200, {
    ...HEADERS,
    'content-type': 'application/octet-stream',
    'content-disposition': `attachment; filename*=UTF-8''${encodeURIComponent(answer.name)}`,
  });
  await pipeline(answer.body, response);
}

export function respondWithError(response: ServerResponse, error: unknown): void {
  // A download that breaks off must not look whole.
  if (response.headersSent) return void response.destroy();
  const status = error instanceof Refusal ? error.status : error instanceof ClientError ? 400 : 502;
  respond(response, 'application/json', JSON.stringify({ error: explain(error) }), status);
}
