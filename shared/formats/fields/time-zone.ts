import { DAY } from './iso-text.ts';

const QUARTER_HOUR = 900_000;
const MOST_REMEMBERED = 100_000;

const zones = new Map<string, { format: Intl.DateTimeFormat; offsets: Map<number, number> }>();

function zoneNamed(timeZone: string) {
  const zone = zones.get(timeZone) ?? {
    format: new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
    offsets: new Map<number, number>(),
  };
  zones.set(timeZone, zone);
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
 * The instant at which the zone's clocks show this time: the first of two when clocks go back, and none when they
 * skip it. `clock` is the time shown, counted as if it were UTC.
 */
export function instantAt(clock: number, timeZone: string): number | undefined {
  return [clock - DAY, clock + DAY]
    .map((near) => clock - offsetAt(near, timeZone))
    .find((instant) => instant + offsetAt(instant, timeZone) === clock);
}

/** Intl takes microseconds to answer, and clocks change only on a quarter hour, so answers are remembered. */
function offsetAt(instant: number, timeZone: string): number {
  const { format, offsets } = zoneNamed(timeZone);
  const quarter = Math.floor(instant / QUARTER_HOUR);
  const known = offsets.get(quarter);
  if (known !== undefined) return known;

  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(quarter * QUARTER_HOUR)) ?? [];
  const offset = (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  if (offsets.size >= MOST_REMEMBERED) offsets.clear();
  offsets.set(quarter, offset);
  return offset;
}
