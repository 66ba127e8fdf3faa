import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

interface Item {
  sku: string;
  onHand: number;
  key: string;
}

const CALLS_A_SECOND = 8;
const OUTAGE = { firstCall: 2, calls: 3 };

/** A stand-in for the API, on loopback. It is slow, goes down once, limits its rate, and stumbles over some items. */
export async function startFlakyApi(port = 0) {
  const stock = new Map<string, number>();
  const calls: { at: number; items: Item[]; status: number }[] = [];
  const seen = new Set<string>();

  function take({ sku, onHand, key }: Item): number {
    const isFirstTry = !seen.has(key);
    seen.add(key);
    if (sku.startsWith('OLD')) return 404;
    if (sku.startsWith('LOCKED') || (isFirstTry && onHand % 7 === 0)) return 503;
    stock.set(sku, onHand);
    return 200;
  }

  async function answer(items: Item[]): Promise<[status: number, body: number[]]> {
    const at = Date.now();
    const isDown = calls.length >= OUTAGE.firstCall && calls.length < OUTAGE.firstCall + OUTAGE.calls;
    const isOverRate = calls.filter((call) => call.at > at - 1000).length >= CALLS_A_SECOND;
    const status = isOverRate ? 429 : isDown ? 503 : 200;
    calls.push({ at, items, status });
    if (status !== 200) return [status, []];
    await sleep(100);
    return [status, items.map(take)];
  }

  const server = createServer((request, response) => {
    json(request)
      .then((items) => answer(items as Item[]))
      .then(([status, body]) =>
        response.writeHead(status, status === 429 ? { 'retry-after': '1' } : {}).end(JSON.stringify(body)),
      )
      .catch(() => response.writeHead(400).end());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return { url, stock, calls, close: () => server.close().closeAllConnections() };
}

if (process.argv[1] === import.meta.filename) console.log(`STOCK_API=${(await startFlakyApi()).url}`);
