import type { IncomingHttpHeaders } from 'node:http';
import { register } from 'node:module';
import type { BuildAppOptions } from 'fauxqs';
import type { Reply } from '../gateway/reply.ts';

type Stores = NonNullable<BuildAppOptions['stores']>;
export type SqsStore = Stores['sqsStore'];
export type S3Store = Stores['s3Store'];

export interface FauxqsRequest {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  /** A buffer for S3, the parsed input for SQS and SNS. */
  body: unknown;
  /** The bucket and key, which replace the placeholders in `url`. */
  params?: { bucket: string; '*'?: string };
}

/** SQS, SNS and S3 in this process, with no listener. */
export interface Fauxqs extends Stores {
  send(request: FauxqsRequest): Promise<Reply>;
  /** Puts a message on a standard queue without an API call, as S3 does. */
  enqueue(queueArn: string, body: string): void;
  close(): Promise<void>;
}

interface Internals {
  SqsStore: (new () => SqsStore) & {
    createMessage(body: string): Parameters<ReturnType<SqsStore['createQueue']>['enqueue']>[0];
  };
  SnsStore: new () => Stores['snsStore'];
  S3Store: new () => S3Store;
  INVALID_MESSAGE_BODY_CHAR: RegExp;
}

const METHODS = ['GET', 'HEAD', 'PUT', 'POST', 'DELETE'] as const;
const NOT_FROM_AWS = /^(connection|date|transfer-encoding|vary|access-control-.*)$/;
// oxlint-disable-next-line no-control-regex -- SQS allows exactly these three control characters.
const REFUSED_BY_SQS = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

let loaded: ReturnType<typeof load> | undefined;

async function load() {
  register('./without-sqlite.js', import.meta.url);
  const { buildApp } = await import('fauxqs');

  // The package takes stores as an option but does not export their classes. Its version is pinned.
  const files = ['sqs/sqsStore.js', 'sqs/sqsTypes.js', 'sns/snsStore.js', 's3/s3Store.js'];
  const entry = import.meta.resolve('fauxqs');
  const modules = await Promise.all(files.map((file) => import(new URL(file, entry).href)));
  const internals: Internals = Object.assign({}, ...modules);

  // Its own pattern also refuses emoji, which SQS accepts.
  internals.INVALID_MESSAGE_BODY_CHAR.test = (body) => REFUSED_BY_SQS.test(body);
  return { buildApp, ...internals };
}

export async function startFauxqs(region: string): Promise<Fauxqs> {
  const { buildApp, SqsStore, SnsStore, S3Store } = await (loaded ??= load());
  const stores = { sqsStore: new SqsStore(), snsStore: new SnsStore(), s3Store: new S3Store() };
  const app = buildApp({ logger: false, defaultRegion: region, stores });

  // Bodies bypass Fastify's parsers, which would copy them, parse them again and cap them at 11 MiB.
  const underway = new Map<unknown, FauxqsRequest>();
  let sent = 0;
  app.addHook('preHandler', (request, _reply, done) => {
    const { headers, body, params } = underway.get(request.headers['x-request']) ?? {};
    Object.assign(request.raw.headers, headers);
    Object.assign(request, { body, params });
    done();
  });
  await app.ready();

  return {
    ...stores,
    async send(request) {
      const id = String(sent++);
      const method = METHODS.find((known) => known === request.method);
      underway.set(id, request);
      const injected = app.inject({ method, url: request.url, headers: { 'x-request': id } });
      const response = await injected.finally(() => underway.delete(id));
      const headers = Object.entries(response.headers).filter(([name]) => !NOT_FROM_AWS.test(name));
      return { status: response.statusCode, headers: Object.fromEntries(headers), body: response.rawPayload };
    },
    enqueue: (queueArn, body) => stores.sqsStore.getQueueByArn(queueArn)?.enqueue(SqsStore.createMessage(body)),
    close: () => app.close(),
  };
}
