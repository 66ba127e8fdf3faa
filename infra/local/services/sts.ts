import { elements, queryReply, unsupported, type Service } from '../gateway/reply.ts';
import { ACCOUNT } from '../template/assembly.ts';
import { regionalArn } from '../template/identity.ts';

const IDENTITY = { Account: ACCOUNT, Arn: regionalArn('iam', '', 'user/local'), UserId: 'local' };

/** Everyone who asks is the one local user. */
export const stsService: Service = (call) =>
  call.operation === 'GetCallerIdentity' ? queryReply(call.operation, elements(IDENTITY)) : unsupported(call);
