const WHOLE = new Intl.NumberFormat('en-US');
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export function count(amount: number, noun?: string): string {
  return noun === undefined ? WHOLE.format(amount) : `${WHOLE.format(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}

export function compact(amount: number): string {
  return COMPACT.format(amount);
}

/** In the largest of the units that the amount reaches. */
function scaled(amount: number, units: Record<string, number>): string {
  const all = Object.entries(units);
  const [unit, size] = all.findLast(([, least]) => amount >= least) ?? all[0]!;
  return `${Number((amount / size).toPrecision(3))} ${unit}`;
}

export function bytes(amount: number): string {
  return scaled(amount, { B: 1, kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 });
}

export function duration(ms: number): string {
  return scaled(Math.max(0, ms), { ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 });
}

/** Rounded to a whole unit, for what is read at a glance. */
export function roughly(ms: number): string {
  const unit = [86_400_000, 3_600_000, 60_000].find((size) => ms >= size) ?? 1000;
  return duration(Math.max(1, Math.round(ms / unit)) * unit);
}

export function time(at: number | string): string {
  return new Date(at).toLocaleTimeString('en-GB');
}

export function dateAndTime(at: number | string): string {
  return new Date(at).toLocaleString('sv-SE');
}

export function fileName(key: string): string {
  return key.slice(key.lastIndexOf('/') + 1);
}

/** The name of the output that is written to a file. */
export function outputOf(file: string): string {
  return file.replace(/\.[^.]*$/, '');
}

/** The result of a reduce comes from no one line. */
export function placeOf(line: number | null): string {
  return line === null ? 'Reduced record' : `Line ${line}`;
}
