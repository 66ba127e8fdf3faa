export const DAY = 86_400_000;

const MOST_REMEMBERED = 50_000;
const days = new Map<number, string>();

const padded = (number: number, digits: number) => String(Math.floor(number)).padStart(digits, '0');

/** As `2026-03-14`. `toISOString` is slow, and a file's many records share few days, so those are remembered. */
export function isoDay(time: number): string {
  const day = Math.floor(time / DAY);
  let text = days.get(day);
  if (text === undefined) {
    if (days.size >= MOST_REMEMBERED) days.clear();
    text = new Date(time).toISOString().slice(0, -'T00:00:00.000Z'.length);
    days.set(day, text);
  }
  return text;
}

/** The same text as `toISOString`. */
export function isoText(time: number): string {
  const ofDay = time - Math.floor(time / DAY) * DAY;
  const clock = `${padded(ofDay / 3_600_000, 2)}:${padded((ofDay / 60_000) % 60, 2)}:${padded((ofDay / 1000) % 60, 2)}`;
  return `${isoDay(time)}T${clock}.${padded(ofDay % 1000, 3)}Z`;
}
