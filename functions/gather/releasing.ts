import type { Feed } from '../../shared/runs/plan.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { bookmarkOf, membersOf, type Bookmark } from './members.ts';
import { Roots } from './roots.ts';

/** Passes a run's records on once its summary is approved. A refusal rejects each of them, and fails the run. */
export function releasing(summary: string, runtime: Runtime): Cut {
  const isDecision = ({ name }: Feed) => name === summary;

  return async (slice, pace) => {
    const { value: decided } = await membersOf(slice, pace.plan, runtime, { takes: isDecision }).next();
    const { refusal }: { refusal?: string } = decided?.value ?? {};

    const roots = new Roots(slice, pace);
    let cursor: Bookmark | undefined;
    for await (const member of membersOf(slice, pace.plan, runtime, { ...pace, takes: (feed) => !isDecision(feed) })) {
      if (!decided) return { failRun: `Stage "${slice.stage}" got no decision. failed.jsonl says why.` };
      if (roots.full) {
        cursor = bookmarkOf(member);
        break;
      }
      roots.add({
        value: member.value,
        line: member.line,
        path: member.origin,
        problem: refusal,
        amounts: member.amounts,
      });
    }

    const result = roots.build(cursor ? { cursor } : null);
    if (refusal !== undefined && !cursor) result.commit.error = `The run was not approved. ${refusal}`;
    return result;
  };
}
