import { all } from '../support/results.ts';
import { answer } from './endings.ts';

const GATHERS = ['sum', 'sums', 'list', 'lists', 'pairs', 'stretches', 'balances', 'trickle'];
const each = (stages, messages) => Object.fromEntries(stages.map((stage) => [stage, messages]));

async function answerAll(stack, runId) {
  for (const request of await all(stack.client.approvals(runId))) await answer(stack, request);
}
const cancel = ({ client }, runId) => client.cancel(runId);
const redrive = ({ client }, runId) => client.redrive(runId);

/**
 * For each file of `pipelines/`, the points at which store-runs.ts stores a run of it.
 *
 * - `takes`: how many messages a stage is given before it is paused.
 * - `refuses`: the order that a receiver refuses until the run is stored.
 * - `looks`: a stage that sends itself messages for as long as the run is open, and so never comes to rest.
 * - `acts`: what is done to the run, each time it has come to rest.
 */
export const STOPS = {
  steps: {
    'open before its roots are parsed': { takes: { read: 2 } },
    'open with a retry pending': { refuses: { price: 2 }, takes: { price: 2 } },
    'open between the branches of a parallel': { takes: { 'quote-carrier': 0 } },
    'open before its sinks': { takes: each(['push', 'shipping', 'bill'], 1) },
    'open with only the finish left': { takes: { finish: 0 } },
    'ended with failures in a stage, a branch and the sinks': { refuses: { price: 2, tax: 3, push: 6, bill: 8 } },
    'open in a redrive': { refuses: { carrier: 7 }, takes: { 'quote-tax': 3 }, acts: [redrive] },
  },
  gathers: {
    'open with all pieces waiting before each gather': { takes: each(GATHERS, 0) },
    'open with some pieces waiting, and a timed batch gone': { takes: { check: 2 }, looks: 'trickle' },
    'open with the results of each gather on their way': { takes: { ...each(GATHERS, 1), notify: 0 } },
    'ended with a failure before the gathers': { refuses: { check: 6 } },
    'ended with a failure after the gathers': { refuses: { notify: 7 } },
  },
  ordered: {
    'open with pieces waiting before the sinks': { takes: { journal: 0, accounts: 0 } },
    'open in the middle of the chains': { takes: { journal: 2, accounts: 2 } },
    'open in chains that have a failure': {
      refuses: { 'journal in order': 2, 'GB in order': 2 },
      takes: { journal: 3, accounts: 3 },
    },
    'ended with records held behind a failure': { refuses: { 'journal in order': 6, 'GB in order': 2 } },
  },
  approvals: {
    'open with approve and ask waiting': {},
    'open with approveRun waiting': { acts: [answerAll] },
    'open after approveRun, before the release': { takes: { 'sign-off-release': 0 }, acts: [answerAll, answerAll] },
    'ended by a cancel while approvals waited': { acts: [cancel] },
    'ended with a failure after approveRun': { refuses: { pay: 3 }, acts: [answerAll, answerAll] },
  },
};
