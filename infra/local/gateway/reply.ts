import { randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import type { Call } from './call.ts';

export interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: Buffer | string;
  /** The DynamoDB capacity that the call used. */
  capacityUnits?: number;
  /** Break the connection after this many bytes of the body. */
  cutAfter?: number;
}

export type Service = (call: Call) => Promise<Reply> | Reply;

export function jsonReply(value: unknown, status = 200): Reply {
  return { status, headers: { 'content-type': 'application/x-amz-json-1.0' }, body: JSON.stringify(value) };
}

function xmlReply(xml: string, status = 200): Reply {
  return { status, headers: { 'content-type': 'text/xml' }, body: xml };
}

/** The answer of a service that speaks the query protocol. */
export function queryReply(operation: string, result: string): Reply {
  const metadata = `<ResponseMetadata>${elements({ RequestId: randomUUID() })}</ResponseMetadata>`;
  const content = `<${operation}Result>${result}</${operation}Result>${metadata}`;
  return xmlReply(`<${operation}Response>${content}</${operation}Response>`);
}

export function elements(fields: Record<string, string | undefined>): string {
  const escape = (value: string) => value.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return Object.entries(fields)
    .map(([name, value]) => (value === undefined ? '' : `<${name}>${escape(value)}</${name}>`))
    .join('');
}

const QUERY_SERVICES = new Set(['sns', 'sts', 'cloudformation']);

/** An error in the service's own wire format, so that the SDK names and retries it as it would on AWS. */
export function errorReply(service: string, status: number, code: string, message: string): Reply {
  const fields = elements({ Code: code, Message: message });
  if (service === 's3') return xmlReply(`<Error>${fields}</Error>`, status);
  if (QUERY_SERVICES.has(service)) return xmlReply(`<ErrorResponse><Error>${fields}</Error></ErrorResponse>`, status);

  const reply = jsonReply({ __type: code, message }, status);
  reply.headers['x-amzn-errortype'] = code;
  if (service === 'sqs') reply.headers['x-amzn-query-error'] = `${code};${status < 500 ? 'Sender' : 'Receiver'}`;
  return reply;
}

export function unsupported({ service, operation }: Call): Reply {
  return errorReply(service, 400, 'UnsupportedOperation', `The local cloud does not offer ${service} ${operation}.`);
}

type Refusal = 'denied' | 'throttled' | 'broken';
type Refusals = Record<Refusal, [status: number, code: string]>;

const USUAL_REFUSALS: Refusals = {
  denied: [400, 'AccessDeniedException'],
  throttled: [400, 'ThrottlingException'],
  broken: [500, 'InternalFailure'],
};

const REFUSALS: Record<string, Partial<Refusals>> = {
  s3: { denied: [403, 'AccessDenied'], throttled: [503, 'SlowDown'], broken: [500, 'InternalError'] },
  sqs: { denied: [403, 'AccessDenied'], throttled: [400, 'RequestThrottled'] },
  sns: { denied: [403, 'AuthorizationError'], throttled: [400, 'Throttling'], broken: [500, 'InternalError'] },
  dynamodb: { broken: [500, 'InternalServerError'] },
  lambda: { denied: [403, 'AccessDeniedException'], throttled: [429, 'TooManyRequestsException'] },
};

/** The errors that every service has, each under a name of its own. */
export function refusal(service: string, kind: Refusal, message: string): Reply {
  const [status, code] = REFUSALS[service]?.[kind] ?? USUAL_REFUSALS[kind];
  return errorReply(service, status, code, message);
}
