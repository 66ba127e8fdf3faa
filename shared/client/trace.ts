import { MAX_SLICES, usesUp } from '../graph/description.ts';
import type { RunItem } from '../ledger/items/runs.ts';
import type { Feed } from '../ledger/plan.ts';
import { hasEnded, type RunStatus } from '../records/report.ts';
import type { Services } from '../ledger/services.ts';
import { headsOf, readSlice, readSlices, type Slice } from '../ledger/slices.ts';
import { ClientError } from './client-error.ts';
import { statusOf } from './run-state.ts';
import type { TraceEvent } from './trace-events.ts';
import { SliceTrace } from './trace-slice.ts';

/** From the most pressing down. A row that went several ways has the first of these that applies. */
const OUTCOMES = {
  waiting: 'It waits for approval.',
  running: 'It is under way.',
  failed: 'It failed, and can be redriven.',
  rejected: 'It was rejected.',
  delivered: 'It got to the end.',
  gathered: 'It went into a gather, whose results are new records.',
  filtered: 'It was filtered.',
  unread: 'The run has not read this far.',
  absent: 'No record starts on this line. It may be a header, blank, inside a longer record or past the end.',
};

/** One source row's story. */
export interface Trace {
  runId: string;
  /** The key of the uploaded file. */
  source: string;
  line: number;
  runStatus: RunStatus;
  outcome: keyof typeof OUTCOMES;
  /** The outcome as a sentence. */
  text: string;
  /** Each branch from start to end, and each revision after the one before it. */
  events: TraceEvent[];
  /** Whether events were left out, as when a whole JSON file is one line. */
  truncated: boolean;
}

const MOST_EVENTS = 500;

export async function trace(run: RunItem, line: number, services: Services): Promise<Trace> {
  const { ref } = run;
  if (!Number.isSafeInteger(line) || line < 1) throw new ClientError(`A line is a whole number from 1, got ${line}.`);
  const [runStatus, progress] = await Promise.all([statusOf(run, services), services.runs.progress(ref)]);
  if (!progress || ref.ttl * 1000 < Date.now()) {
    throw new ClientError(`The working data of run ${ref.id} has expired. Its results still list every row.`);
  }

  const [source, ...gathers] = progress.plan.feeds as [Feed, ...Feed[]];
  const events: TraceEvent[] = [];
  const current: TraceEvent[] = [];

  async function follow(slice: Slice, feed: Feed): Promise<void> {
    for await (const event of new SliceTrace(slice, line, services).events(ref, feed)) {
      if (events.push(event) > MOST_EVENTS) break;
      if (event.kind !== 'failed' || event.revision === slice.head.revision) current.push(event);
    }
  }

  const sliceAt = (index: number) => readSlice(services.parcels, ref, source, index);
  let slice = await sliceAt(await firstReaching(line, sliceAt));
  const reached = slice !== undefined;
  while (slice && (rootsOf(slice)[0]?.lines[0] ?? Infinity) <= line && events.length <= MOST_EVENTS) {
    await follow(slice, source);
    slice = slice.head.commit.next ? await sliceAt(slice.index + 1) : undefined;
  }

  let heldBack = false;
  for (const gather of gathers.filter(({ does }) => does === 'keeps')) {
    if (!wentInto(gather.name, events)) continue;
    const before = events.length;
    for await (const own of readSlices(services.parcels, ref, gather)) await follow(own, gather);
    heldBack ||= events.length === before;
  }

  const whileHeldBack = hasEnded(runStatus) ? 'failed' : runStatus;
  const outcome = heldBack ? whileHeldBack : (outcomeOf(current, gathers) ?? (reached ? 'absent' : 'unread'));
  const story = { events: events.slice(0, MOST_EVENTS), truncated: events.length > MOST_EVENTS };
  return { runId: ref.id, source: ref.source.key, line, runStatus, outcome, text: OUTCOMES[outcome], ...story };
}

function wentInto(gather: string, events: TraceEvent[]): boolean {
  return events.some((event) => event.kind === 'gathered' && event.to === gather);
}

function rootsOf(slice: Slice) {
  return headsOf(slice)[0]!.commit.children;
}

/** Slices are in line order, so a dozen reads find the first that gets as far as the line, or the first uncut one. */
async function firstReaching(line: number, sliceAt: (index: number) => Promise<Slice | undefined>): Promise<number> {
  async function reaches(index: number): Promise<boolean> {
    const slice = await sliceAt(index);
    if (!slice?.head.commit.next) return true;
    const [first, next] = rootsOf(slice).at(-1)!.lines;
    return line < next || line <= first;
  }

  let [low, high] = [0, 0];
  while (high < MAX_SLICES && !(await reaches(high))) [low, high] = [high + 1, 2 * high + 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await reaches(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function outcomeOf(events: TraceEvent[], gathers: Feed[]): Trace['outcome'] | undefined {
  const count = (...kinds: TraceEvent['kind'][]) => events.filter(({ kind }) => kinds.includes(kind)).length;
  if (count('held') > count('decided')) return 'waiting';
  if (count('queued') > 0) return 'running';
  if (count('failed') > 0) return 'failed';
  if (count('rejected') > 0) return 'rejected';
  if (count('written', 'ended') > 0) return 'delivered';
  const isUsedUp = ({ name, does }: Feed) => usesUp(does) && wentInto(name, events);
  if (gathers.some(isUsedUp)) return 'gathered';
  return count('filtered') > 0 ? 'filtered' : undefined;
}
