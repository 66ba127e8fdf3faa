import type { IncomingHttpHeaders } from 'node:http';
import { describeS3Request } from './s3-request.ts';

export interface HttpRequest {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** One AWS API call, whatever its wire format. */
export interface Call {
  /** The name that requests are signed for: `s3`, `sqs`, `dynamodb`, `sns`, `states`, `lambda`. */
  service: string;
  operation: string;
  /** The JSON input or the form fields. For S3, the query parameters. */
  input: Record<string, unknown>;
  bucket?: string;
  key?: string;
  /** Absent when the call starts inside the local cloud. */
  http?: HttpRequest;
  /** Fires when the caller hangs up. */
  signal?: AbortSignal;
}

const TRIGGER_PATH = /^\/2015-03-31\/event-source-mappings\/?([^/]*)$/;

/** Throws when the request is not in its service's format. */
export function parseCall(service: string, http: HttpRequest): Call {
  if (service === 's3') return { service, http, input: Object.fromEntries(http.query), ...describeS3Request(http) };
  if (service === 'lambda') return { service, http, ...describeLambdaRequest(http) };

  const target = http.headers['x-amz-target'];
  if (typeof target === 'string') {
    return { service, http, operation: target.slice(target.indexOf('.') + 1), input: parseObject(http.body) };
  }
  const input = Object.fromEntries(new URLSearchParams(http.body.toString()));
  return { service, http, operation: input.Action ?? `${http.method} ${http.path}`, input };
}

function describeLambdaRequest({ method, path, query, body }: HttpRequest): Pick<Call, 'operation' | 'input'> {
  const uuid = TRIGGER_PATH.exec(path)?.[1];
  if (uuid === '' && method === 'GET') {
    return { operation: 'ListEventSourceMappings', input: Object.fromEntries(query) };
  }
  if (uuid && method === 'GET') return { operation: 'GetEventSourceMapping', input: { UUID: uuid } };
  if (uuid && method === 'PUT') {
    return { operation: 'UpdateEventSourceMapping', input: { ...parseObject(body), UUID: uuid } };
  }
  return { operation: `${method} ${path}`, input: {} };
}

export function parseObject(json: Buffer | string): Record<string, unknown> {
  const value: unknown = JSON.parse(json.toString() || '{}');
  if (!isObject(value)) throw new SyntaxError('Expected a JSON object.');
  return value;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A text field of a call's input; empty when it is absent. */
export function text(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
