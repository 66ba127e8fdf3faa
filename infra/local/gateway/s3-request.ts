import type { IncomingHttpHeaders } from 'node:http';

interface S3Request {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
}

/** Query parameters that turn a request into another operation, which fauxqs would mistake for a plain one. */
const SUBRESOURCES = [
  'acl',
  'cors',
  'encryption',
  'legal-hold',
  'lifecycle',
  'location',
  'notification',
  'policy',
  'restore',
  'retention',
  'select',
  'tagging',
  'uploadId',
  'uploads',
  'versioning',
  'versions',
  'attributes',
  'delete',
];

const ON_BUCKET: Record<string, string> = {
  GET: 'ListObjects',
  HEAD: 'HeadBucket',
  'POST delete': 'DeleteObjects',
};

const ON_OBJECT: Record<string, string> = {
  GET: 'GetObject',
  'GET attributes': 'GetObjectAttributes',
  HEAD: 'HeadObject',
  PUT: 'PutObject',
  'PUT copy': 'CopyObject',
  DELETE: 'DeleteObject',
  'POST uploads': 'CreateMultipartUpload',
  'PUT uploadId': 'UploadPart',
  'PUT uploadId copy': 'UploadPartCopy',
  'POST uploadId': 'CompleteMultipartUpload',
  'DELETE uploadId': 'AbortMultipartUpload',
};

export const S3_OPERATIONS = new Set([
  'ListBuckets',
  'ListObjectsV2',
  ...Object.values(ON_BUCKET),
  ...Object.values(ON_OBJECT),
]);

/** Requests are path-style, because the SDK never puts a bucket's name in front of an IP address. */
export function describeS3Request({ method, path, query, headers }: S3Request) {
  const { bucket, key } = splitObjectPath(path);
  const subresource = SUBRESOURCES.find((name) => query.has(name));
  const shape = [method, subresource, headers['x-amz-copy-source'] && 'copy'].filter(Boolean).join(' ');

  if (!bucket) return { operation: shape === 'GET' ? 'ListBuckets' : shape };
  if (key) return { operation: ON_OBJECT[shape] ?? shape, bucket, key };
  if (shape === 'GET' && query.has('list-type')) return { operation: 'ListObjectsV2', bucket };
  return { operation: ON_BUCKET[shape] ?? shape, bucket };
}

/** The object that a copy reads. */
export function copySource(headers: IncomingHttpHeaders | undefined) {
  const source = headers?.['x-amz-copy-source'];
  if (typeof source !== 'string') return undefined;
  const [path = '', query] = source.split('?');
  return { ...splitObjectPath(path), versionId: new URLSearchParams(query).get('versionId') };
}

function splitObjectPath(path: string): { bucket: string; key: string } {
  const [bucket = '', ...key] = decodeURIComponent(path).replace(/^\//, '').split('/');
  return { bucket, key: key.join('/') };
}
