import { fork } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../shared/records/errors.ts';
import type { TimeLimits } from '../../shared/steps/running/attempt.ts';
import { GRACE_MS } from '../../shared/steps/running/ends-by.ts';
import type { Isolated } from '../engine/runtime.ts';

const ISOLATED = 'MILLRACE_ISOLATED';
const MEMORY_CHECK_MS = 10;
/** Lambda kills both processes at the limit, so the child has to go before that. */
const MEMORY_SHARE = 0.8;
/** What the child needs between giving up on its records and answering. */
const WIND_DOWN_MS = GRACE_MS.records + GRACE_MS.resources + 250;

const OUT_OF_MEMORY = 'It ran the function out of memory.';
const BLOCKED = "It blocked the process until the stage's timeout, as an endless loop does.";
const NOT_STARTED = "The process for a parcel that crashed did not start. Raise the stage's timeout or memory.";

type Order<Job> = { job: Job; lastStart: number; deadline: number } | { abort: string };
type Ending<Outcome> = { outcome: Outcome } | { cause: string };

/**
 * Runs a job in another process of this bundle, and gives its outcome or the cause of its death.
 * Throws when the process does not get as far as the job, since no record is to blame for that.
 */
async function isolated<Outcome>(job: unknown, { lastStart, deadline, signal }: TimeLimits): Promise<Ending<Outcome>> {
  const allowedBytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) * 2 ** 20 * MEMORY_SHARE;
  const child = fork(fileURLToPath(import.meta.url), {
    env: { ...process.env, [ISOLATED]: 'true' },
    execArgv: [`--max-old-space-size=${Math.floor(allowedBytes / 2 ** 20)}`],
    serialization: 'advanced',
  });
  const order = (given: Order<unknown>) => child.send(given, () => undefined);
  const passOnAbort = () => order({ abort: messageOf(signal.reason) });
  const times = { lastStart: Math.min(lastStart, deadline - WIND_DOWN_MS), deadline: deadline - WIND_DOWN_MS };
  let timer: NodeJS.Timeout | undefined;
  let memoryCheck: NodeJS.Timeout | undefined;

  try {
    return await new Promise<Ending<Outcome>>((resolve, reject) => {
      let started = false;
      const die = (cause: string) => (started ? resolve({ cause }) : reject(new Error(NOT_STARTED, { cause })));
      async function checkMemory(): Promise<void> {
        if ((await residentBytes(child.pid)) + process.memoryUsage.rss() > allowedBytes) die(OUT_OF_MEMORY);
      }

      child.on('error', reject);
      child.on('message', (message: Ending<Outcome> | 'ready') => {
        if (message !== 'ready') return resolve(message);
        if (child.killed) return;
        started = true;
        clearTimeout(timer);
        timer = setTimeout(die, deadline - Date.now(), BLOCKED);
        order({ job, ...times });
        if (signal.aborted) passOnAbort();
        else signal.addEventListener('abort', passOnAbort);
      });
      // Node aborts when its heap is full.
      child.on('close', (code, how) =>
        die(how === 'SIGABRT' ? OUT_OF_MEMORY : `It ended the process (${how ?? `exit code ${code}`}).`),
      );
      memoryCheck = setInterval(() => void checkMemory(), MEMORY_CHECK_MS);
      timer = setTimeout(() => reject(new Error(NOT_STARTED)), times.lastStart - Date.now());
    });
  } finally {
    clearTimeout(timer);
    clearInterval(memoryCheck);
    signal.removeEventListener('abort', passOnAbort);
    child.kill('SIGKILL');
  }
}

/** Leaves out the pages that it shares with its parent. 0 where there is no /proc, and only the heap limit holds. */
async function residentBytes(pid: number | undefined): Promise<number> {
  const status = await readFile(`/proc/${pid}/status`, 'latin1').catch(() => '');
  return Number(/^RssAnon:\s*(\d+)/m.exec(status)?.[1] ?? 0) * 1024;
}

export function isolate<Job, Outcome>(run: (job: Job, time: TimeLimits) => Promise<Outcome>): Isolated<Outcome> {
  if (process.env[ISOLATED]) serve(run);
  return isolated;
}

/** In the child process, takes the job. */
function serve<Job>(run: (job: Job, time: TimeLimits) => Promise<unknown>): void {
  const controller = new AbortController();
  const report = (message: Ending<unknown> | 'ready') => process.send?.(message);

  process.on('disconnect', () => process.exit(1));
  process.on('uncaughtException', (error) => report({ cause: `It left an error uncaught: ${messageOf(error)}` }));
  process.on('message', (order: Order<Job>) => {
    if ('abort' in order) return controller.abort(new Error(order.abort));
    const { job, ...times } = order;
    void run(job, { ...times, signal: controller.signal }).then((outcome) => report({ outcome }));
  });
  report('ready');
}
