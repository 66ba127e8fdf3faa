import { checkSchema } from '../../shared/formats/check-schema.ts';
import type { Pipeline } from '../../shared/pipeline/pipeline.ts';
import type { Answer, ReplyCheck } from '../../shared/runs/decisions.ts';
import { FIRST_FORMAT } from '../../shared/runs/format.ts';
import { messageBody } from '../../shared/runs/messages.ts';
import { connectDecisions } from '../runtime/connect-decisions.ts';
import { queueHandler } from '../runtime/queue-handler.ts';
import { createRuntime, variable } from '../runtime/runtime.ts';

const EXPECTED =
  'An answer is JSON: { "approvalId": text, "decision": "approve" or "reject", "by"?: text, "comment"?: text }. ' +
  'For a request that wants one, "reply" takes the place of "decision".';

/** Takes decisions from an outside system, and sends a receipt for each. */
export function createHandler(pipeline: Pipeline) {
  const runtime = createRuntime(pipeline);
  const { decisions } = connectDecisions(runtime);

  const check: ReplyCheck = async (stage, reply) => {
    const asking = pipeline.stages.find(({ name }) => name === stage);
    const checked = asking?.kind === 'approval' && asking.reply && (await checkSchema(asking.reply, reply));
    return checked && 'reason' in checked ? `The reply does not fit: ${checked.reason}` : undefined;
  };

  return queueHandler(runtime, async (body, { messageId }) => {
    const answer = parseAnswer(body);
    const receipt = answer
      ? await decisions.answer(answer, messageId, check)
      : { result: 'invalid', problem: EXPECTED };
    const reply = messageBody({ version: FIRST_FORMAT, messageId, ...receipt });
    await runtime.queues.sendTo(variable('receiptQueueUrl'), [{ body: reply }]);
  });
}

function parseAnswer(body: string): Answer | undefined {
  try {
    const { approvalId, reply, decision = reply === undefined ? undefined : 'approve', by, comment } = JSON.parse(body);
    const valid =
      typeof approvalId === 'string' &&
      approvalId.length <= 100 &&
      (decision === 'approve' || decision === 'reject') &&
      [by, comment].every((text) => typeof (text ?? '') === 'string');
    return valid ? { approvalId, decision, by, comment, reply } : undefined;
  } catch {
    return undefined;
  }
}
