import { expect, it } from 'vitest';
import { all } from '../support/results.ts';
import { eventually } from '../support/use-pipeline.ts';
import { endingsOf } from './endings.ts';
import { restore } from './restore.ts';
import { storedRun, useStoredPipeline } from './stored.ts';

const HOUR_MS = 3_600_000;

const stack = useStoredPipeline('approvals');

it('expires the approvals of a stored run that nobody has answered in time', async () => {
  const { runId, state, endings } = storedRun('approvals', 'format-1', 'open with approve and ask waiting');
  await restore(stack, state, { now: Date.now() - 25 * HOUR_MS, watcherDue: true });
  const stagesThatAsk = async () => (await all(stack.client.approvals(runId))).map(({ stage }) => stage);
  await eventually(async () => expect(await stagesThatAsk()).toEqual(['sign-off']));

  const [{ report, rejected, asked, received }] = await endingsOf(stack, runId);
  const expired = rejected.filter(({ reason }) => reason === 'The approval expired with no answer.');
  expect([report.status, expired.map(({ line }) => line)]).toEqual(['succeeded', [4, 8, 9, 10]]);
  expect(asked).toEqual(['sign-off {"total":2265}']);

  const paidIfAnswered = endings[0].received.find(({ to }) => to === 'pay').lines;
  expect(received).toEqual([{ to: 'pay', lines: paidIfAnswered.filter((line) => /"id":[126],/.test(line)) }]);
});

it('fails a stored run that is past its timeout, and redrives it', async () => {
  const { runId, state, endings } = storedRun('approvals', 'format-1', 'open after approveRun, before the release');
  // Only the watcher's message arrives, so the run gets no further.
  const messages = state.messages.filter(({ stage }) => stage === 'finish');
  await restore(stack, { ...state, messages }, { now: Date.now() - 6 * 24 * HOUR_MS, watcherDue: true });

  const [timedOut, redriven] = await endingsOf(stack, runId);
  expect([timedOut.report.status, timedOut.received]).toEqual(['failed', []]);
  expect(redriven.report).toMatchObject({ status: 'succeeded', revision: 2 });
  expect([redriven.files, redriven.received]).toEqual([endings[0].files, endings[0].received]);
});
