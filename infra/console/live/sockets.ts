import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer, type WebSocket } from 'ws';
import type { Guard } from '../guard.ts';
import { refreshOf, type Refresh } from '../refresh.ts';
import { WRONG_TOKEN } from '../protocol.ts';
import type { Monitor } from './monitor.ts';

/** A page takes silence for a lost connection, so it is told what is known when AWS is slower than this. */
const PATIENCE_MS = 3000;

/** Pushes snapshots to each connected page, at that page's interval. With no page, nothing is read. */
export class Sockets {
  readonly #server = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  readonly #guard: Guard;
  readonly #monitor: () => Monitor;
  readonly #pauses = new Set<AbortController>();
  #changes = 0;

  constructor(guard: Guard, monitor: () => Monitor) {
    this.#guard = guard;
    this.#monitor = monitor;
  }

  /** A browser cannot see why a handshake failed, so a wrong token is answered with a close code. */
  accept(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const query = new URLSearchParams(request.url?.split('?')[1]);
    this.#server.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', () => socket.terminate());
      if (!this.#guard.isToken(query.get('token'))) return socket.close(WRONG_TOKEN);
      this.#serve(socket, refreshOf(query.get('interval'), query.get('window'))).catch(() => socket.terminate());
    });
  }

  /** Tells every page now instead of at its next turn. */
  wake(): void {
    this.#changes++;
    this.#monitor().outdate();
    for (const pause of this.#pauses) pause.abort();
  }

  close(): void {
    for (const socket of this.#server.clients) socket.terminate();
    this.#server.close();
    this.wake();
  }

  async #serve(socket: WebSocket, refresh: Refresh): Promise<void> {
    while (socket.readyState === socket.OPEN) {
      const [monitor, changes, began] = [this.#monitor(), this.#changes, Date.now()];
      await Promise.race([monitor.refresh(refresh), sleep(PATIENCE_MS, undefined, { ref: false })]);
      // A page that has not taken the last snapshot has no use for a pile of them.
      if (socket.bufferedAmount === 0) socket.send(JSON.stringify(monitor.snapshot(refresh)));
      if (changes === this.#changes) await this.#pause(began + refresh.interval * 1000 - Date.now());
    }
  }

  async #pause(ms: number): Promise<void> {
    const pause = new AbortController();
    this.#pauses.add(pause);
    await sleep(Math.max(0, ms), undefined, { signal: pause.signal, ref: false }).catch(() => undefined);
    this.#pauses.delete(pause);
  }
}
