import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import type { Client, Report } from '../../../shared/client/index.ts';
import { poll } from '../../../shared/client/poll.ts';
import type { RunOptions } from '../run.ts';
import { count, showProgress } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { askAtTerminal, type Approver } from './ask.ts';

const AT_ONCE = 8;
const PROGRESS_EVERY_MS = 700;

/** Waits for the runs and has their approvals answered. With nobody to ask, it waits only as far as they can go. */
export async function follow(
  client: Client,
  runIds: string[],
  { decide, reply }: Pick<RunOptions, 'decide' | 'reply'>,
  signal: AbortSignal,
) {
  const approver: Approver | undefined = decide ? async () => decide : askAtTerminal(signal);
  const finished = new AbortController();
  const until = AbortSignal.any([signal, finished.signal]);
  const ended = new Map<string, Report>();
  const state = { asking: false };

  async function answerWaiting(ask: Approver): Promise<undefined> {
    const answer = async (request: Parameters<Approver>[0]) => {
      state.asking = !decide;
      const decision = await ask(request);
      state.asking = false;
      const by = decide ? `--decide ${decide}` : 'the terminal';
      const replying = request.wantsReply && decision === 'approve' && { reply };
      const { problem } = await client.decide(request.id, decision, { by, ...replying });
      if (problem !== undefined) throw new UsageError(`${problem} Give it with --reply <json>.`);
    };
    await pMap(client.approvals(), answer, { concurrency: decide ? AT_ONCE : 1, signal: until });
  }

  async function showCounts(): Promise<never> {
    for (;;) {
      await sleep(PROGRESS_EVERY_MS, undefined, { signal: until });
      const open = runIds.filter((id) => !ended.has(id)).slice(0, AT_ONCE);
      const reports = [...ended.values(), ...(await Promise.all(open.map((id) => client.status(id))))];
      const sum = (name: 'read' | 'rejected' | 'failed') =>
        count(reports.reduce((all, report) => all + report[name], 0));
      const counts = `${sum('read')} read, ${sum('rejected')} rejected, ${sum('failed')} failed`;
      if (!state.asking && !until.aborted)
        showProgress(`${ended.size} of ${count(runIds.length, 'file')} done: ${counts}`);
    }
  }

  async function waitFor(runId: string): Promise<Report> {
    const report = await client.wait(runId, { orWaiting: !approver, signal: until });
    ended.set(runId, report);
    return report;
  }

  const alongside = [showCounts(), ...(approver ? [poll<never>(() => answerWaiting(approver), until)] : [])];
  try {
    return await Promise.race([pMap(runIds, waitFor, { concurrency: AT_ONCE }), ...alongside]);
  } finally {
    finished.abort();
  }
}
