import type { Call } from '../gateway/call.ts';
import type { Guard } from '../gateway/dispatcher.ts';
import { refusal, type Reply } from '../gateway/reply.ts';
import type { Mapping } from '../lambda/mappings.ts';
import { ACCOUNT } from '../template/assembly.ts';
import type { Stack, Warn } from '../template/stack.ts';
import type { Context } from './conditions.ts';
import type { Access, Policy } from './policy.ts';
import { requiredAccess, s3Arn } from './required-access.ts';
import { readRoles } from './roles.ts';

const TRIGGER_ACTIONS = ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'];

/** Checks the stack's calls against the roles in its template. */
export class Permissions {
  readonly #roles: Map<string, Policy>;
  readonly #region: string;
  readonly #context: Context;
  readonly #warn: Warn;

  constructor(stack: Stack, warn: Warn) {
    this.#roles = readRoles(stack, warn);
    this.#region = stack.region;
    this.#warn = warn;
    // These have the values that they will have on AWS, where the SDK uses TLS.
    this.#context = {
      'aws:securetransport': 'true',
      'aws:requestedregion': stack.region,
      'aws:principalaccount': ACCOUNT,
      'aws:resourceaccount': ACCOUNT,
      's3:resourceaccount': ACCOUNT,
    };
  }

  readonly guard: Guard = (serve, { name, roleArn }) => {
    const deny = (call: Call, { action, resource }: Access, why = '') => {
      // A function may swallow the error or retry it for minutes. Keys are left out, to warn once for a bucket.
      this.#warn(`${name} may not call ${action} on ${call.bucket ? s3Arn(call.bucket) : resource}${why}.`);
      return refusal(call.service, 'denied', `${roleArn} is not authorized to perform ${action} on ${resource}${why}.`);
    };

    return async (call) => {
      const missing = requiredAccess(call, this.#region).find((access) => !this.#allows(roleArn, access));
      if (missing) return deny(call, missing);

      const reply = await serve(call);
      if (!revealsAbsence(call, reply)) return reply;
      const listing = { action: 's3:ListBucket', resource: s3Arn(call.bucket) };
      return this.#allows(roleArn, listing) ? reply : deny(call, listing, ', so a missing key gives 403');
    };
  };

  /** Lambda refuses to create a trigger whose function may not read the queue. */
  checkTrigger({ logicalId, queueArn, pool }: Mapping): void {
    const { name, roleArn } = pool.lambda;
    const missing = TRIGGER_ACTIONS.filter((action) => !this.#allows(roleArn, { action, resource: queueArn }));
    if (missing.length > 0) {
      throw new Error(`${logicalId}: the role of ${name} needs ${missing.join(', ')} on ${queueArn}.`);
    }
  }

  #allows(roleArn: string, access: Access): boolean {
    const policy = this.#roles.get(roleArn);
    if (!policy) this.#warn(`The role ${roleArn} is not in the template, so its calls are not checked.`);
    return policy?.({ ...access, context: { ...this.#context, ...access.context } }) ?? true;
  }
}

function revealsAbsence({ service, operation }: Call, { status }: Reply): boolean {
  return service === 's3' && status === 404 && /^(Get|Head)Object/.test(operation);
}
