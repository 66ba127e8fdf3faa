import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ClientError, type Client } from '../../shared/client/index.ts';
import { APPROVAL_ROUTES } from './api/approvals.ts';
import { findRoute } from './api/route.ts';
import { RUN_ROUTES } from './api/runs.ts';
import { Guard } from './guard.ts';
import { Monitor } from './live/monitor.ts';
import { Sockets } from './live/sockets.ts';
import { loadPage } from './page-files.ts';
import { respond, respondWith, respondWithError } from './respond.ts';

export interface ConsoleOptions {
  client: Client;
  /** 0 takes any free port. */
  port: number;
}

export interface RunningConsole {
  /** The address to open. It holds the token. */
  url: string;
  /** Shows another pipeline, or the same one after a reload. Open pages follow. */
  setClient(client: Client): void;
  close(): Promise<void>;
}

const ROUTES = { ...RUN_ROUTES, ...APPROVAL_ROUTES };

/**
 * Serves the web console on loopback.
 *
 * @example
 * const { url } = await startConsole({ client: await connect({ pipeline: 'retail' }), port: 0 });
 */
export async function startConsole({ client, port }: ConsoleOptions): Promise<RunningConsole> {
  const page = await loadPage();
  const guard = new Guard();
  let monitor = new Monitor(client);
  const sockets = new Sockets(guard, () => monitor);

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    guard.checkSource(request);
    const { method = '', url = '' } = request;
    const [pathname = '', ...search] = url.split('?');
    const query = new URLSearchParams(search.join('?'));
    // The page holds no data. It has to load before it can read the token from its address.
    const file = method === 'GET' ? page.get(pathname) : undefined;
    if (file) return respond(response, file.type, file.body);

    guard.checkCaller(request);
    const { handle, parts } = findRoute(ROUTES, method, pathname.replace(/^\/api\//, ''));
    try {
      await respondWith(response, await handle({ parts, query, request, monitor, guard }));
    } finally {
      if (method !== 'GET') sockets.wake();
    }
  }

  // An upload arrives only as fast as S3 takes it, which can be far longer than the default five minutes.
  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    serve(request, response).catch((error: unknown) => respondWithError(response, error));
  });
  server.on('upgrade', (request, stream, head) => {
    try {
      guard.checkSource(request);
      sockets.accept(request, stream, head);
    } catch {
      stream.on('error', () => stream.destroy());
      stream.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n', () => stream.destroy());
    }
  });

  return {
    url: `http://127.0.0.1:${await listen(server, port)}/#token=${guard.token}`,
    setClient(next) {
      monitor = new Monitor(next);
      sockets.wake();
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      sockets.close();
      server.closeAllConnections();
      await closed;
    },
  };
}

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: NodeJS.ErrnoException) => {
    const why = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
    throw new ClientError(`Port ${port} ${why}. Choose another with --port.`, { cause: error });
  });
  return (server.address() as AddressInfo).port;
}
