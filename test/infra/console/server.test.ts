import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { APPROVAL_ROUTES } from '../../../infra/console/api/approvals.ts';
import { RUN_ROUTES } from '../../../infra/console/api/runs.ts';
import { WRONG_TOKEN } from '../../../infra/console/protocol.ts';
import { startConsole } from '../../../infra/console/server.ts';
import { millrace } from '../../support/command.ts';
import { eventually } from '../../support/use-pipeline.ts';
import { useConsole } from './use-console.ts';

const { stack, web } = useConsole();
const ROUTES = Object.keys({ ...RUN_ROUTES, ...APPROVAL_ROUTES });

/** Always to the console's own port, whatever the headers claim. */
async function ask(path, { method = 'GET', token = web.token, headers = {}, body } = {}) {
  const authorization = token ? { authorization: `Bearer ${token}` } : {};
  const sent = request({ host: '127.0.0.1', port: web.port, path, method, headers: { ...authorization, ...headers } });
  const [response] = await once(sent.end(body), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const socketWith = (token, headers) => new WebSocket(`ws://127.0.0.1:${web.port}/live?token=${token}`, { headers });

describe('the guards', () => {
  it.each(ROUTES)('refuse %s without the right token', async (route) => {
    const [method, path] = route.replaceAll('*', 'x').split(' ');
    for (const token of ['', 'short', 'x'.repeat(web.token.length)]) {
      expect((await ask(`/api/${path}`, { method, token })).status).toBe(401);
    }
  });

  it.each([
    ['a foreign Host', () => ({ host: `console.example:${web.port}` })],
    ['a Host that only begins like its own', () => ({ host: `localhost.example:${web.port}` })],
    ['a foreign Origin', () => ({ origin: 'https://console.example' })],
    ['the Origin of another local port', () => ({ origin: 'http://127.0.0.1:1' })],
    ['a null Origin', () => ({ origin: 'null' })],
  ])('refuse %s, even with the token', async (_, headersOf) => {
    const headers = headersOf();
    for (const path of ['/', '/api/runs']) expect((await ask(path, { headers })).status).toBe(403);
    const [error] = await once(socketWith(web.token, headers), 'error');
    expect(error.message).toContain('403');
  });

  it('let in its own page under either name', async () => {
    for (const host of [`127.0.0.1:${web.port}`, `localhost:${web.port}`]) {
      expect((await ask('/api/runs', { headers: { host, origin: `http://${host}` } })).status).toBe(200);
    }
  });

  it('close a WebSocket with a wrong token before telling it anything', async () => {
    const messages = [];
    const [code] = await once(
      socketWith('wrong').on('message', (data) => messages.push(data)),
      'close',
    );
    expect([code, messages]).toEqual([WRONG_TOKEN, []]);
  });

  it('serve the page with no token in it, under a policy that allows no other host', async () => {
    const { status, headers, body } = await ask('/', { token: '' });
    expect(status).toBe(200);
    expect(body).not.toContain(web.token);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'(; [a-z-]+ '(self|none)')+$/);
  });

  it('let a download link work once, for its own file, as an attachment', async () => {
    const { runId } = await stack.client.wait(await stack.start([{ id: 1 }]));
    const { link } = JSON.parse((await ask(`/api/runs/${runId}/links/orders.jsonl`)).body);

    expect((await ask(link.replace('orders.jsonl', 'report.json'), { token: '' })).status).toBe(401);
    expect(await ask(link, { token: '' })).toMatchObject({
      body: '{"id":1}\n',
      headers: { 'content-disposition': "attachment; filename*=UTF-8''orders.jsonl" },
    });
    expect((await ask(link, { token: '' })).status).toBe(401);
    expect((await ask(`/api/runs/${runId}/files/..%2Freport.json`)).body).toContain('has no \\"../report.json\\"');
  });
});

describe('bad input', () => {
  it.each([
    ['GET', '//', undefined, 404, 'no such address'],
    ['GET', '/api/runs/%ff', undefined, 400, 'not well formed'],
    ['GET', '/api/runs/nothing', undefined, 400, 'has no run'],
    ['GET', '/api/runs/nothing/rows/other', undefined, 404, 'Rows are'],
    ['POST', '/api/runs', 'a,b', 400, 'needs a file name'],
    ['POST', '/api/runs?name=a.csv&to=check', 'a,b', 400, 'has no read stage'],
    ['POST', '/api/decisions', '{', 400, 'list of approval IDs'],
    ['POST', '/api/decisions', '{"ids":[],"decision":"maybe"}', 400, 'A decision is'],
    ['POST', '/api/decisions', '{"ids":[],"decision":"approve","comment":1}', 400, 'A comment is text'],
  ])('%s %s %s is answered with %i and a reason', async (method, path, body, status, reason) => {
    expect(await ask(path, { method, body })).toMatchObject({ status, body: expect.stringContaining(reason) });
  });

  it('keeps a rejected row whole, with a line separator in it and across chunks', async () => {
    const record = { id: 1, refuse: 'No.', note: 'a\u2028€'.repeat(500) };
    const { runId } = await stack.run([{ id: 0 }, ...Array(40).fill(record)]);
    const { body } = await ask(`/api/runs/${runId}/rows/rejected?skip=39`);
    expect(JSON.parse(body)).toMatchObject({ items: [{ line: 41, record }], more: false });
  });

  it('stores nothing of an upload that breaks off', async () => {
    const headers = { authorization: `Bearer ${web.token}`, 'content-length': 1000, expect: '100-continue' };
    const sent = request(`${web.origin}/api/runs?name=broken.jsonl`, { method: 'POST', headers });
    await once(sent, 'continue');
    sent.write('{"id":1}\n', () => sent.destroy());
    await once(sent, 'error');

    await ask('/api/runs?name=whole.jsonl', { method: 'POST', body: '{"id":1}\n' });
    const listing = new ListObjectsV2Command({ Bucket: stack.client.deployment.inputBucket });
    const keys = (await stack.client.services.s3.send(listing)).Contents.map(({ Key }) => Key).join();
    expect(keys).toContain('whole.jsonl');
    expect(keys).not.toContain('broken.jsonl');
  });

  it('names a port that is in use', async () => {
    const second = startConsole({ client: stack.client, port: Number(web.port) });
    await expect(second).rejects.toThrow(`Port ${web.port} is in use. Choose another with --port.`);
  });
});

describe('millrace console', () => {
  it('serves the named stack with a token of its own until it is interrupted', async () => {
    const { endpoint, region, credentials } = stack.cloud.clientConfig;
    const env = {
      PATH: process.env.PATH,
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    const command = millrace(['console', '--stack', stack.stackName, '--region', region, '--json'], { env });
    try {
      const said = await eventually(() => JSON.parse(command.seen.stdout));
      const { host, hash } = new URL(said.console);
      expect([said.pipeline, host]).toEqual(['orders', expect.stringMatching(/^127\.0\.0\.1:/)]);
      expect(hash).not.toContain(web.token);

      const [snapshot] = await once(new WebSocket(`ws://${host}/live?${hash.slice(1)}`), 'message');
      expect(JSON.parse(snapshot).stages.map(({ name }) => name)).toEqual(['read', 'check', 'schedule', 'review']);
    } finally {
      command.child.kill('SIGINT');
    }
    expect((await command).code).toBe(0);
  });
});
