import { expect, it } from 'vitest';
import { all, range } from '../support/results.ts';
import { eventually, usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('test/e2e/pipelines/approvals.ts');

const queues = () => stack.client.deployment.approvalQueues;
const requestsOf = async (runId) =>
  (await stack.messagesOn(queues().requests)).filter((request) => request.runId === runId);

async function held(records) {
  const runId = await stack.start(records);
  const report = await stack.client.wait(runId, { orWaiting: true });
  const requests = (await all(stack.client.approvals(runId))).sort((a, b) => a.line - b.line);
  return { runId, report, requests };
}

it('lets the first decision stand, and keeps source order', async () => {
  const { runId, report, requests } = await held([
    { id: 1, hold: 'long', secret: 'x' },
    { id: 2 },
    { id: 3, hold: 'long' },
  ]);
  expect(report).toMatchObject({ status: 'waiting', outputs: { records: { records: 1 } } });
  expect(requests.map(({ line, stage, record }) => [line, stage, record])).toEqual([
    [1, 'review', { id: 1 }],
    [3, 'review', { id: 3 }],
  ]);

  const [first, third] = requests.map(({ id }) => id);
  const { client } = stack;
  expect((await client.decide(third, 'reject', { by: 'finance', comment: 'Too much.' })).result).toBe('accepted');
  const approved = await client.decide(first, 'approve');
  expect(approved).toMatchObject({ result: 'accepted', decision: { by: await client.identity() } });
  for (const again of ['approve', 'reject'])
    expect(await client.decide(first, again)).toEqual({ ...approved, result: 'already decided' });
  expect((await client.decide('nonsense', 'approve')).result).toBe('unknown');

  const { records, rejected } = await stack.results(runId);
  expect(records.map(({ id }) => id)).toEqual([1, 2]);
  expect(rejected).toMatchObject([{ line: 3, stage: 'review', reason: 'Refused by finance: Too much.' }]);
});

it('asks an outside system over the queues, and gives a receipt for each answer', async () => {
  const runId = await stack.start([{ id: 1, hold: 'long' }]);
  await eventually(async () =>
    expect(await requestsOf(runId)).toMatchObject([{ version: 1, line: 1, record: { id: 1 } }]),
  );
  const approvalId = (await requestsOf(runId))[0].id;

  const answers = [
    { approvalId, decision: 'approve', by: 'erp' },
    { approvalId, decision: 'reject' },
    { approvalId, decision: 'maybe' },
  ];
  for (const [index, answer] of answers.entries()) {
    await stack.client.services.queues.sendTo(queues().answers, [{ body: JSON.stringify(answer) }]);
    await eventually(async () => expect(await stack.messagesOn(queues().receipts)).toHaveLength(index + 1));
  }
  const receipts = await stack.messagesOn(queues().receipts);
  expect(receipts.map(({ result }) => result)).toEqual(['accepted', 'already decided', 'invalid']);
  expect((await stack.results(runId)).records).toHaveLength(1);
});

it('does what onExpiry says when nobody answers, and tells a late answer so', async () => {
  const { runId, records, rejected } = await stack.run([
    { id: 1, hold: 'brief' },
    { id: 2, hold: 'strict' },
  ]);
  expect(records.map(({ id }) => id)).toEqual([1]);
  expect(rejected).toMatchObject([{ line: 2, stage: 'audit', reason: 'The approval expired with no answer.' }]);

  const approvals = await all(stack.client.services.approvals.ofRun(runId));
  const receipts = await Promise.all(approvals.map(({ request }) => stack.client.decide(request.id, 'approve')));
  expect(receipts.map(({ result }) => result)).toEqual(['expired', 'expired']);
  await eventually(async () => expect(await stack.announcementsOf(runId)).toMatchObject([{ rejected: 1 }]));
});

it('starts one execution and sends one request when the function dies five times after starting it', async () => {
  const names = [];
  const stop = stack.intercept(({ operation, input }) =>
    operation === 'StartExecution' && names.push(input.name) <= 5 ? 'kill-after' : undefined,
  );
  const { runId, requests } = await held([{ id: 1, hold: 'long' }]);
  stop();
  expect([names.length, new Set(names).size, requests.length]).toEqual([6, 1, 1]);

  await stack.cloud.idle();
  expect(await requestsOf(runId)).toHaveLength(1);
  await stack.client.decide(requests[0].id, 'approve');
  expect((await stack.results(runId)).report.status).toBe('succeeded');
});

it('reads on past parcels that wait for approval, and keeps rows out of the execution', async () => {
  const inputs = [];
  const stop = stack.intercept(({ operation, input }) => {
    if (operation === 'StartExecution') inputs.push(input.input);
  });
  // The capacity is one parcel, and the first of the two holds a record.
  const { runId, report, requests } = await held(
    range(50_000).map((id) => ({ id, drop: id % 2 === 0, hold: id === 1 ? 'long' : '' })),
  );
  stop();
  expect(report).toMatchObject({ status: 'waiting', read: 50_000, filtered: 25_000 });
  expect(inputs).toEqual([JSON.stringify({ approvalId: requests[0].id })]);

  await stack.client.decide(requests[0].id, 'approve');
  expect((await stack.results(runId)).records[0].id).toBe(1);
});

it('withdraws the approvals of a cancelled run, and asks again on a redrive', async () => {
  const { runId, requests } = await held(range(40).map((id) => ({ id, hold: id > 35 ? '' : 'long' })));
  expect(requests).toHaveLength(35);
  expect(await stack.client.cancel(runId)).toMatchObject({ status: 'cancelled', read: 40, failed: 35 });
  expect(await all(stack.client.approvals())).toEqual([]);
  expect((await stack.client.decide(requests[0].id, 'approve')).result).toBe('withdrawn');

  await stack.client.redrive(runId);
  await stack.client.wait(runId, { orWaiting: true });
  for await (const { id } of stack.client.approvals(runId)) await stack.client.decide(id, 'approve');
  expect((await stack.results(runId)).records.map(({ id }) => id)).toEqual(range(40));
});
