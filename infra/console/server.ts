import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Client } from '../../shared/client/index.ts';
import { Guard } from './guard.ts';
import { Refusal } from './refusal.ts';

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

/** Serves the web console on loopback. */
export async function startConsole({ client, port }: ConsoleOptions): Promise<RunningConsole> {
  const guard = new Guard();
  const server = createServer((request, response) => {
    try {
      guard.checkSource(request);
      guard.checkToken(request.headers.authorization?.replace(/^Bearer /, ''));
      response.end(JSON.stringify({ pipeline: client.deployment.pipeline }));
    } catch (error) {
      response.writeHead(error instanceof Refusal ? error.status : 500).end();
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/#token=${guard.token}`,
    setClient: (next) => void (client = next),
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
