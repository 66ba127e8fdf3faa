const UNITS = ['Count', 'None', 'Percent', 'Bytes', 'Seconds', 'Milliseconds', 'Microseconds'] as const;

export type MetricUnit = (typeof UNITS)[number];

/** What the steps measured in one parcel, by name. */
export type Measured = Map<string, { unit: MetricUnit; values: number[] }>;

/** CloudWatch bills each name, so names made from records would be costly as well as a leak. */
const MOST_NAMES = 30;

/** Counts are summed, as there can be one for each record. Other values are all kept, so that percentiles hold. */
export function measure(measured: Measured, name: string, value: number, unit: MetricUnit = 'Count'): void {
  const metric = measured.get(name) ?? newMetric(measured, name, unit);
  if (!Number.isFinite(value)) throw new TypeError(`Metric "${name}" needs a finite number, got ${String(value)}.`);
  if (unit !== metric.unit) throw new TypeError(`Metric "${name}" is in ${metric.unit}, got ${unit}.`);

  measured.set(name, metric);
  if (unit === 'Count') metric.values[0] = (metric.values[0] ?? 0) + value;
  else metric.values.push(value);
}

function newMetric(measured: Measured, name: string, unit: MetricUnit): { unit: MetricUnit; values: number[] } {
  // In the log line, a metric shares its keys with the dimensions and with what every object has.
  if (!/^[A-Za-z][\w.-]{0,99}$/.test(name) || ['Deployment', 'Stage'].includes(name) || name in {}) {
    const rule = 'starts with a letter, has up to 100 letters, digits and "_.-", and is not Deployment or Stage';
    throw new TypeError(`A metric's name ${rule}. Got "${name}".`);
  }
  if (!UNITS.includes(unit)) throw new TypeError(`Metric "${name}": the unit is one of ${UNITS.join(', ')}.`);
  if (measured.size === MOST_NAMES) throw new RangeError(`A stage can have ${MOST_NAMES} metrics of its own.`);
  return { unit, values: [] };
}
