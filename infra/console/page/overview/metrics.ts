import type { Metric } from '../../protocol.ts';
import { bytes, compact, duration } from '../format.ts';

export interface MetricLook {
  title: string;
  unit: string;
  format: (value: number) => string;
  /** The top of the axis when the values are smaller. */
  least: number;
}

export const METRICS: Record<Metric, MetricLook> = {
  throughput: { title: 'Throughput', unit: 'records a second', format: compact, least: 4 },
  latency: { title: 'Latency', unit: 'queue and work, per parcel', format: duration, least: 100 },
  backlog: { title: 'Backlog', unit: 'parcels', format: compact, least: 4 },
  wait: { title: 'Queue time', unit: 'per parcel', format: duration, least: 100 },
  cpu: { title: 'CPU', unit: 'of one core', format: (percent) => `${compact(percent)}%`, least: 10 },
  memory: { title: 'Memory', unit: 'largest instance', format: (mb) => `${Math.round(mb)} MB`, least: 100 },
  bytesIn: { title: 'Bytes in', unit: 'a second', format: bytes, least: 1000 },
  bytesOut: { title: 'Bytes out', unit: 'a second', format: bytes, least: 1000 },
};
