import { knownOptions } from '../../graph/definition-error.ts';
import type { Port } from '../../graph/edges.ts';
import { FUNCTION_OPTIONS } from '../../graph/function-options.ts';
import { waitingStage, type Expiry, type WaitingOptions } from '../approve/approve.ts';
import { addStage, gatherStage, type Draft } from '../draft.ts';
import type { Cut, Gather, GatherSlice, NoResult } from '../gather.ts';
import { reducing } from '../reduce/reduce.ts';
import { toReducer, type WholeReducer } from '../reduce/reducer.ts';
import { passOn } from '../roots.ts';

export interface ApproveRunOptions<T, Total, Summary> extends WaitingOptions<Expiry> {
  /**
   * Folds the run's records into what the approver sees.
   * @default `{ records }`, their count
   */
  summary?: WholeReducer<T, Total, Summary>;
}

const COUNT: WholeReducer<unknown, number, unknown> = {
  initial: () => 0,
  add: (records) => records + 1,
  combine: (earlier, later) => earlier + later,
  result: (records) => ({ records }),
};

/** A reduce makes the summary, an approval decides on that, and a gather holds the records until it has. */
export function addRunApproval(draft: Draft, ports: Port[], name: string, given: object): Port {
  const { summary = COUNT, ...options } = { ...given } as ApproveRunOptions<unknown, number, unknown>;
  const where = `Stage "${name}"`;
  knownOptions(where, options, [...FUNCTION_OPTIONS, 'onExpiry', 'summary']);
  knownOptions(`${where}: summary`, summary, ['initial', 'add', 'combine', 'result']);
  const reducer = toReducer(`${where}: summary`, summary as WholeReducer<unknown, unknown>);
  const hosting = { ...options, timeout: undefined };

  const summing = reducing(`${name}-summary`, reducer, hosting, 'summary');
  const deciding = { ...waitingStage(name, options, (_, refusal) => ({ refusal })), show: undefined };
  const decided = addStage(draft, [addStage(draft, ports, summing)], deciding);
  const gather: Gather = { role: 'keeps', manner: 'release', cut: (slice) => release(slice, summing.name) };
  return addStage(draft, [...ports, decided], gatherStage(`${name}-release`, hosting, 'holds the run', gather));
}

/** Passes a run's records on once its summary is approved. A refusal rejects each of them, and fails the run. */
async function release(slice: GatherSlice, summary: string): Promise<Cut | NoResult> {
  const { value: decided } = await slice.members({ takes: (feed) => feed === summary }).next();
  const { refusal }: { refusal?: string } = decided?.value ?? {};

  const cut = await passOn(slice, { takes: (feed) => feed !== summary, problem: refusal });
  if (!decided && [...cut.roots].length > 0)
    return { failRun: `Stage "${slice.stage}" got no decision. failed.jsonl says why.` };
  return refusal === undefined || cut.cursor ? cut : { ...cut, error: `The run was not approved. ${refusal}` };
}
