import { text } from '../gateway/call.ts';
import { elements, errorReply, queryReply, unsupported, type Service } from '../gateway/reply.ts';
import type { Stack } from '../template/stack.ts';

/** Describes the one stack, so that a client finds its outputs as it does on AWS. */
export function cloudFormationService(stack: Stack): Service {
  const summary = elements({
    StackId: stack.id,
    StackName: stack.name,
    StackStatus: 'CREATE_COMPLETE',
    CreationTime: new Date().toISOString(),
  });
  const outputs = stack
    .outputs()
    .map(({ key, value, description }) => elements({ OutputKey: key, OutputValue: value, Description: description }))
    .map((fields) => `<member>${fields}</member>`);
  const description = `<Stacks><member>${summary}<Outputs>${outputs.join('')}</Outputs></member></Stacks>`;

  return (call) => {
    if (call.operation !== 'DescribeStacks') return unsupported(call);
    const asked = text(call.input.StackName);
    if (asked && asked !== stack.name && asked !== stack.id) {
      return errorReply(call.service, 400, 'ValidationError', `Stack with id ${asked} does not exist`);
    }
    return queryReply(call.operation, description);
  };
}
