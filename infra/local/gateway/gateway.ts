import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { parseCall, type Call } from './call.ts';
import type { Caller, Callers } from './callers.ts';
import { errorReply, refusal, type Reply } from './reply.ts';

/** Answers a call, or gives nothing when the caller must never hear back. */
export type Dispatch = (call: Call, caller: Caller) => Promise<Reply | undefined>;

export interface Gateway {
  endpoint: string;
  close(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';

/** The local cloud's only listener. The emulators have no port of their own, so nothing gets around its checks. */
export async function openGateway(callers: Callers, dispatch: Dispatch): Promise<Gateway> {
  // Closing an idle connection races with the SDK reusing it, which would be a fault that nobody asked for.
  const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    const hungUp = new AbortController();
    response.once('close', () => response.writableEnded || hungUp.abort());
    answer(request, hungUp.signal, callers, dispatch)
      .then((reply) => send(reply, response))
      .catch(() => response.destroy());
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  const address = server.address();
  if (typeof address !== 'object' || !address) throw new Error('The gateway got no port.');

  return {
    endpoint: `http://${LOOPBACK}:${address.port}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

async function answer(request: IncomingMessage, signal: AbortSignal, callers: Callers, dispatch: Dispatch) {
  const { method = 'GET', url = '/', headers, socket } = request;
  if (headers.host !== `${LOOPBACK}:${socket.localPort}` || headers.origin !== undefined) {
    return { status: 403, headers: {}, body: 'The local cloud answers neither other host names nor web pages.' };
  }

  // A URL parser would drop the dot segments that an S3 key may hold.
  const [path = '/', ...search] = url.split('?');
  const query = new URLSearchParams(search.join('?'));
  const scope = /Credential=([^,\s]+)/.exec(headers.authorization ?? '')?.[1] ?? query.get('X-Amz-Credential') ?? '';
  const [accessKeyId = '', , , service = 's3'] = scope.split('/');
  const caller = callers.find(accessKeyId);
  if (!caller) {
    const code = service === 's3' ? 'InvalidAccessKeyId' : 'InvalidClientTokenId';
    return errorReply(service, 403, code, 'This local cloud did not issue these credentials.');
  }

  const body = Buffer.concat(await request.toArray());
  let call: Call;
  try {
    call = parseCall(service, { method, path, query, headers, body });
  } catch (error) {
    return errorReply(service, 400, 'SerializationException', String(error));
  }
  return dispatch({ ...call, signal }, caller).catch((error: unknown) => refusal(service, 'broken', String(error)));
}

function send(reply: Reply | undefined, response: ServerResponse): void {
  if (!reply) {
    response.destroy();
    return;
  }
  const { status, headers, body, cutAfter } = reply;
  response.writeHead(status, { 'content-length': Buffer.byteLength(body), ...headers });
  if (cutAfter === undefined) {
    response.end(body);
    return;
  }
  response.flushHeaders();
  response.write(Buffer.from(body).subarray(0, cutAfter), () => response.destroy());
}
