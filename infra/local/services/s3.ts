import { randomBytes } from 'node:crypto';
import type { Call, HttpRequest } from '../gateway/call.ts';
import { errorReply, unsupported, type Reply, type Service } from '../gateway/reply.ts';
import { copySource, S3_OPERATIONS } from '../gateway/s3-request.ts';
import type { Stack, Warn } from '../template/stack.ts';
import type { Fauxqs } from './fauxqs.ts';
import { announcer, type BucketProperties } from './s3-events.ts';
import { listInByteOrder } from './s3-listing.ts';

/** fauxqs keeps one object per key, so every version is also filed here. The two share their bytes. */
const VERSIONS = 'local-cloud-versions';
const versionKey = (bucket: string, key: string, versionId: string) => `${bucket}/${versionId}/${key}`;

const CREATIONS: Record<string, string> = {
  PutObject: 'Put',
  CopyObject: 'Copy',
  CompleteMultipartUpload: 'CompleteMultipartUpload',
};

/** Creates the stack's buckets, and adds versions and their events to what fauxqs does. */
export function s3Service(stack: Stack, fauxqs: Fauxqs, warn: Warn): Service {
  const { s3Store } = fauxqs;
  listInByteOrder(s3Store);
  s3Store.createBucket(VERSIONS);
  const versionIds = new WeakMap<object, string>();
  const buckets = new Map(
    stack.resources<BucketProperties>('AWS::S3::Bucket').map((bucket) => {
      s3Store.createBucket(bucket.ref);
      const versioned = bucket.properties.VersioningConfiguration?.Status === 'Enabled';
      return [bucket.ref, { versioned, announce: announcer(bucket, stack.region, fauxqs, warn) }];
    }),
  );

  function created(bucket: string, key: string, how: string): void {
    const object = s3Store.peekObject(bucket, key);
    const { versioned, announce } = buckets.get(bucket) ?? {};
    if (!object) return;
    const versionId = versioned ? randomBytes(24).toString('base64url') : undefined;
    if (versionId) {
      versionIds.set(object, versionId);
      s3Store.restoreObject(VERSIONS, { ...object, key: versionKey(bucket, key, versionId) });
    }
    announce?.({ how, key, size: object.contentLength, eTag: object.etag.replaceAll('"', ''), versionId });
  }

  /** Unlike in S3, deleting a key's latest version does not bring back the one before it. */
  function deleteVersion(bucket: string, key: string, versionId: string): Reply {
    s3Store.deleteObject(VERSIONS, versionKey(bucket, key, versionId));
    if (versionIds.get(s3Store.peekObject(bucket, key) ?? {}) === versionId) s3Store.deleteObject(bucket, key);
    return { status: 204, headers: { 'x-amz-version-id': versionId }, body: Buffer.alloc(0) };
  }

  async function serve({ operation, bucket = '', key }: Call, http: HttpRequest): Promise<Reply> {
    const asked = http.query.get('versionId');
    const stored = asked && key ? { bucket: VERSIONS, '*': versionKey(bucket, key, asked) } : { bucket, '*': key };
    const existing = s3Store.hasBucket(stored.bucket)
      ? s3Store.peekObject(stored.bucket, stored['*'] ?? '')
      : undefined;
    if (asked && !existing) {
      return errorReply('s3', 404, 'NoSuchVersion', `${bucket}/${key} has no version ${asked}.`);
    }

    if (asked && key && operation === 'DeleteObject') return deleteVersion(bucket, key, asked);

    const route = key ? '/bucket/key' : bucket ? '/bucket' : '/';
    const url = `${route}?${http.query.toString()}`;
    const headers = clampSuffixRange(pinCopySource(http), existing?.contentLength ?? 0);
    const reply = await fauxqs.send({ ...http, url, headers, params: stored });
    if (reply.status >= 300 || !key) return reply;

    const how = CREATIONS[operation];
    if (how) created(bucket, key, how);
    if (how || operation === 'GetObject' || operation === 'HeadObject') {
      const versionId = asked ?? versionIds.get(s3Store.peekObject(bucket, key) ?? {});
      if (versionId) reply.headers['x-amz-version-id'] = versionId;
    }
    return reply;
  }

  // Calls take turns, so that the object found after a write is the one that this write stored.
  let turn: Promise<unknown> = Promise.resolve();
  return (call) => {
    const { http, operation } = call;
    if (!http || !S3_OPERATIONS.has(operation)) return unsupported(call);
    const reply = turn.then(() => serve(call, http));
    turn = reply.then(
      () => undefined,
      () => undefined,
    );
    return reply;
  };
}

function pinCopySource({ headers }: HttpRequest): HttpRequest['headers'] {
  const source = copySource(headers);
  if (!source?.versionId) return headers;
  const key = versionKey(source.bucket, source.key, source.versionId);
  return { ...headers, 'x-amz-copy-source': `${VERSIONS}/${encodeURIComponent(key)}` };
}

/** Asked for more last bytes than an object has, S3 gives them all and fauxqs refuses. */
function clampSuffixRange(headers: HttpRequest['headers'], size: number): HttpRequest['headers'] {
  const wanted = Number(/^bytes=-(\d+)$/.exec(headers.range ?? '')?.[1]);
  return wanted > size ? { ...headers, range: 'bytes=0-' } : headers;
}
