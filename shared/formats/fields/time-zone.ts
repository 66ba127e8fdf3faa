import { DAY } from './iso-text.ts';

const MOST_REMEMBERED = 100_000;

/** A zone's offsets in one day of UTC, in which its clocks change once at most. */
interface DayOffsets {
  before: number;
  after: number;
  /** The first instant that has the offset `after`. */
  change: number;
}

const zones = new Map<string, { format: Intl.DateTimeFormat; days: Map<number, DayOffsets> }>();

function zoneNamed(timeZone: string) {
  let zone = zones.get(timeZone);
  if (!zone) {
    zone = { format: new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }), days: new Map() };
    zones.set(timeZone, zone);
  }
  return zone;
}

export function isTimeZone(name: string): boolean {
  try {
    zoneNamed(name);
    return true;
  } catch {
    return false;
  }
}

/**
 * The instants at which the zone's clocks show this time, in order: two when clocks go back, and none when they skip
 * it. `clock` is the time shown, counted as if it were UTC.
 */
export function instantsAt(clock: number, timeZone: string): number[] {
  const [before, after] = [offsetAt(clock - DAY, timeZone), offsetAt(clock + DAY, timeZone)];
  if (before === after) return [clock - before];
  return [before, after]
    .filter((offset) => offsetAt(clock - offset, timeZone) === offset)
    .map((offset) => clock - offset);
}

/** The instant at which the clocks jump over a time that they skip. */
export function jumpOver(clock: number, timeZone: string): number {
  const [before, after] = [offsetAt(clock - DAY, timeZone), offsetAt(clock + DAY, timeZone)];
  return firstWith((instant) => offsetAt(instant, timeZone) === after, clock - after, clock - before);
}

/** Intl takes microseconds to answer, so answers are remembered for each day. */
export function offsetAt(instant: number, timeZone: string): number {
  const { format, days } = zoneNamed(timeZone);
  const day = Math.floor(instant / DAY);
  let offsets = days.get(day);
  if (!offsets) {
    if (days.size >= MOST_REMEMBERED) days.clear();
    days.set(day, (offsets = offsetsFrom(day * DAY, format)));
  }
  return instant < offsets.change ? offsets.before : offsets.after;
}

function offsetsFrom(start: number, format: Intl.DateTimeFormat): DayOffsets {
  const [before, after] = [askedOffset(start, format), askedOffset(start + DAY, format)];
  if (before === after) return { before, after, change: start };
  return { before, after, change: firstWith((instant) => askedOffset(instant, format) === after, start, start + DAY) };
}

function askedOffset(instant: number, format: Intl.DateTimeFormat): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** Finds by halving where something starts to hold, given an instant where it does not and a later one where it does. */
function firstWith(holds: (instant: number) => boolean, without: number, within: number): number {
  if (within - without <= 1) return within;
  const middle = Math.floor((without + within) / 2);
  return holds(middle) ? firstWith(holds, without, middle) : firstWith(holds, middle, within);
}
