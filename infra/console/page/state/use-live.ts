import { useEffect, useState } from 'preact/hooks';
import type { Refresh } from '../../refresh.ts';
import { WRONG_TOKEN, type Snapshot } from '../../protocol.ts';

export type Connection = 'connecting' | 'live' | 'reconnecting' | 'refused';

const FIRST_RETRY_MS = 250;
const SLOWEST_RETRY_MS = 5000;
/** A connection can die without a word, as when a laptop sleeps. A snapshot this late means that it has. */
const OVERDUE_MS = 10_000;

/** The latest snapshot, over a WebSocket that reconnects by itself. The snapshot outlasts a lost connection. */
export function useLive(token: string, { interval, window }: Refresh) {
  const [connection, setConnection] = useState<Connection>('connecting');
  const [snapshot, setSnapshot] = useState<Snapshot>();

  useEffect(() => {
    const query = new URLSearchParams({ token, interval: String(interval), window: String(window) });
    let socket: WebSocket;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let failures = 0;

    function next(act: () => void, ms: number): void {
      clearTimeout(timer);
      timer = setTimeout(act, ms);
    }

    function hangUp(): void {
      clearTimeout(timer);
      socket.onmessage = socket.onclose = null;
      socket.close();
    }

    function retry(): void {
      hangUp();
      setConnection('reconnecting');
      next(connect, Math.min(SLOWEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures++));
    }

    function connect(): void {
      socket = new WebSocket(`ws://${location.host}/live?${query}`);
      next(retry, OVERDUE_MS);
      socket.onmessage = ({ data }) => {
        failures = 0;
        next(retry, interval * 1000 + OVERDUE_MS);
        setSnapshot(JSON.parse(data));
        setConnection('live');
      };
      socket.onclose = ({ code }) => {
        if (code !== WRONG_TOKEN) return retry();
        hangUp();
        setSnapshot(undefined);
        setConnection('refused');
      };
    }

    connect();
    return hangUp;
  }, [token, interval, window]);

  return { connection, snapshot };
}
