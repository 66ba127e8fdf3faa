import { checkSchema } from '../../../shared/formats/check-schema.ts';
import { Decisions, type Answer, type ReplyCheck } from '../../../shared/ledger/decisions.ts';
import { FIRST_FORMAT } from '../../../shared/ledger/format.ts';
import { messageBody } from '../../../shared/services/queues.ts';
import type { Executions } from '../../../shared/services/step-functions.ts';
import { variable, type Runtime } from '../runtime.ts';
import type { Take } from '../take-message.ts';

const EXPECTED =
  'An answer is JSON: { "approvalId": text, "decision": "approve" or "reject", "by"?: text, "comment"?: text }. ' +
  'For a request that wants one, "reply" takes the place of "decision".';

/** Takes decisions from an outside system, and sends a receipt for each. */
export function answerTaker(runtime: Runtime, executions: Executions): Take {
  const decisions = new Decisions(runtime.approvals, executions);

  const check: ReplyCheck = async (stage, reply) => {
    const asking = runtime.pipeline.stages.find(({ name }) => name === stage);
    const checked = asking?.primitive === 'wait' && asking.reply && (await checkSchema(asking.reply, reply));
    return checked && 'reason' in checked ? `The reply does not fit: ${checked.reason}` : undefined;
  };

  return async (body, { messageId }) => {
    const answer = parseAnswer(body);
    const receipt = answer
      ? await decisions.answer(answer, messageId, check)
      : { result: 'invalid', problem: EXPECTED };
    const reply = messageBody({ version: FIRST_FORMAT, messageId, ...receipt });
    await runtime.queues.sendTo(variable(runtime, 'receiptQueueUrl'), [{ body: reply }]);
  };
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
