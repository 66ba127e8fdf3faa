import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** A system outside the pipeline, on loopback. It keeps every call, and `answer` says what each gets back. */
export async function startOutside() {
  const outside = {
    url: '',
    calls: [],
    answer: (_call): unknown => ({}),
    close: () => server.close().closeAllConnections(),
  };
  const server = createServer((request, response) => {
    void (async () => {
      const call = { ...(await json(request)), at: Date.now() };
      outside.calls.push(call);
      response.end(JSON.stringify((await outside.answer(call)) ?? {}));
    })().catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  outside.url = `http://127.0.0.1:${server.address().port}`;
  return outside;
}
