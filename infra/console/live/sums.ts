import type { Report } from '../../../shared/client/index.ts';
import type { Sums } from '../protocol.ts';

export function sumsOf(reports: Report[]): Sums {
  const total = (amount: (report: Report) => number | undefined) =>
    reports.reduce((sum, report) => sum + (amount(report) ?? 0), 0);
  const byName = <Value>(part: 'stages' | 'outputs', valueOf: (name: string) => Value) => {
    const names = new Set(reports.flatMap((report) => Object.keys(report[part])));
    return Object.fromEntries([...names].map((name) => [name, valueOf(name)]));
  };

  return {
    read: total(({ read }) => read),
    filtered: total(({ filtered }) => filtered),
    rejected: total(({ rejected }) => rejected),
    failed: total(({ failed }) => failed),
    outputs: byName('outputs', (name) => ({ records: total(({ outputs }) => outputs[name]?.records) })),
    stages: byName('stages', (name) => {
      const sum = (count: keyof Sums['stages'][string]) => total(({ stages }) => stages[name]?.[count]);
      return {
        in: sum('in'),
        out: sum('out'),
        filtered: sum('filtered'),
        rejected: sum('rejected'),
        failed: sum('failed'),
      };
    }),
  };
}
