import { amountsOfGroup } from '../../shared/runs/amounts.ts';
import { Grouper, type Group, type Grouping } from '../../shared/steps/grouper.ts';
import { messageOf } from '../../shared/steps/step.ts';
import type { Cut } from '../runtime/feed.ts';
import type { Runtime } from '../runtime/runtime.ts';
import { bookmarkOf, groupOrigin, membersOf, type Member } from './members.ts';
import { Roots, type Casualty } from './roots.ts';

/** Gives how many records the group holds. Its line is that of the first. */
export function addGroup(roots: Roots, { value, members }: Group<Member>): number {
  roots.add(
    { value, line: members[0]!.line, path: groupOrigin(members), amounts: amountsOfGroup(members) },
    members.length,
  );
  return members.length;
}

/** A slice ends only where a group does, so the next one needs nothing but a bookmark. */
export function grouping(how: Grouping, runtime: Runtime): Cut {
  return async (slice, pace) => {
    const grouper = new Grouper<Member>(how);
    const roots = new Roots(slice, pace);
    const casualties: Casualty[] = [];
    let taken = 0;

    for await (const member of membersOf(slice, pace.plan, runtime, pace)) {
      try {
        const ended = grouper.add(member);
        if (ended) taken += addGroup(roots, ended);
      } catch (error) {
        casualties.push({ entry: member, kind: 'failed', reason: messageOf(error) });
      }
      if (roots.full) return roots.build({ cursor: bookmarkOf(member) }, { taken, casualties });
    }

    const last = grouper.flush();
    if (last) taken += addGroup(roots, last);
    return roots.build(null, { taken, casualties });
  };
}
