import { andThen, Doubtful, Misfit, type Convention, type Reading } from './convention.ts';
import { DAY } from './iso-text.ts';
import type { Moment } from './moment.ts';
import { instantsAt, jumpOver, offsetAt } from './time-zone.ts';
import { offsetNamed } from './zone-names.ts';

/** The instant that a date and time stand for, in milliseconds. */
export function instantOf(moment: Moment, { timeZone, repeatedTimes }: Convention): Reading<number> {
  const { clock, offset, zoneName, edge } = moment;
  if (zoneName !== undefined) return andThen(offsetNamed(zoneName, clock, timeZone), (named) => clock - named);
  if (offset !== undefined || timeZone === undefined) return clock - (offset ?? 0);

  const [earlier, later] = instantsAt(clock, timeZone);
  if (earlier === undefined) return skipped(moment, timeZone);
  if (later === undefined || edge !== undefined || repeatedTimes === 'earlier') return earlier;
  if (repeatedTimes === 'later') return later;
  if (repeatedTimes === 'reject') {
    return new Misfit(`the clocks of ${timeZone} show that time twice, and repeatedTimes is "reject". Add its offset`);
  }
  return new Doubtful(earlier, {
    finding: `has a time that the clocks of ${timeZone} show twice`,
    advice: 'It is read as the earlier. Set the repeatedTimes option to "earlier", "later" or "reject".',
  });
}

/** A day whose midnight is skipped starts when the clocks jump, unless they jump over all of it. */
function skipped({ clock, edge }: Moment, timeZone: string): number | Misfit {
  if (edge === undefined) return new Misfit(`the clocks of ${timeZone} skip that time`);
  const jump = jumpOver(clock, timeZone);
  const isWholeDay = edge === 'start' && jump + offsetAt(jump, timeZone) >= clock + DAY;
  return isWholeDay ? new Misfit(`the clocks of ${timeZone} skip that day`) : jump;
}
