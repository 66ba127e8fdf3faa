import { pipeline } from 'millrace';
import { InvoiceLine } from './invoice-line.ts';
import { pence } from './pence.ts';
import { regions } from './regions.ts';

export default pipeline('retail', (p) => {
  const priced = p.read(InvoiceLine, { prefix: 'inbox/' }).stage('price', { concurrency: 20 }, (lines) =>
    lines
      .filter((line) => line.UnitPrice > 0, 'free of charge')
      .lookup({ key: (line) => line.Country, from: regions, into: 'region', missing: 'Other' })
      .map((line) => ({ ...line, totalPence: pence(line.Quantity, line.UnitPrice) })),
  );

  const { large, rest } = priced.route({ large: (line) => Math.abs(line.totalPence) >= 50_000 });
  const accepted = p.merge(rest, large.approve('review', { timeout: '3d' }));

  accepted.write('lines', 'jsonl');
  accepted
    .reduce('totals', {
      key: (line) => line.Country,
      initial: () => ({ lines: 0, totalPence: 0 }),
      add: (sum, line) => ({ lines: sum.lines + 1, totalPence: sum.totalPence + line.totalPence }),
      combine: (a, b) => ({ lines: a.lines + b.lines, totalPence: a.totalPence + b.totalPence }),
      result: (sum, country) => ({ country, ...sum }),
    })
    .write('by-country', 'csv', { columns: ['country', 'lines', 'totalPence'] });
});
