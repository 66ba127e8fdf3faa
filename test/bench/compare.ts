import { BATCHED, handWired, PER_RECORD } from './contenders/hand-wired.ts';
import { millrace, synthesizeIn } from './contenders/millrace.ts';
import { plainLoop } from './contenders/plain-loop.ts';
import { measureLatency } from './latency.ts';
import { count, figure, markdownTable } from './markdown.ts';
import { medians } from './medians.ts';
import { checkAgreement } from './results.ts';
import { retailCsv } from './retail-rows.ts';
import { targetsOf } from './targets.ts';

/** At a few hundred rows a second at best, a million would take hours. */
const MOST_ROWS_PER_RECORD = 2000;

/** Runs the contenders in turn, so that a slow minute of the machine falls on all of them. */
export async function compare({ rows, runs }, scratch) {
  const assembly = synthesizeIn(scratch);
  const loop = plainLoop(scratch);
  const field = {
    plainLoop: { name: 'Plain loop', rows, run: loop },
    perRecord: {
      name: 'Per record',
      rows: Math.min(Math.ceil(rows / 10), MOST_ROWS_PER_RECORD),
      run: handWired(PER_RECORD, assembly.topology, scratch),
    },
    batched: { name: 'Batched', rows, run: handWired(BATCHED, assembly.topology, scratch) },
    millrace: { name: 'Millrace', rows, run: millrace(assembly) },
    millraceOnATenth: { name: 'Millrace', rows: Math.ceil(rows / 10), run: millrace(assembly) },
  };

  const inputs = new Map();
  for (const size of new Set(Object.values(field).map((contender) => contender.rows))) {
    const csv = retailCsv(size);
    inputs.set(size, { csv, reference: (await loop(csv)).results });
  }

  const measured = new Map(Object.keys(field).map((id) => [id, []]));
  for (let round = 1; round <= runs; round++) {
    for (const [id, { name, rows: size, run }] of Object.entries(field)) {
      const { csv, reference } = inputs.get(size);
      const { figures, results } = await run(csv);
      checkAgreement(name, results, reference);
      measured.get(id).push(figures);
      console.error(`Run ${round} of ${runs}: ${name}, ${count(size)} rows, ${figure(figures.seconds)} s`);
    }
  }

  const contenders = Object.fromEntries(
    Object.entries(field).map(([id, { name, rows: size }]) => [id, withRates(name, size, medians(measured.get(id)))]),
  );
  const latency = await measureLatency(assembly, runs, scratch);
  const { ratios, targets } = targetsOf(contenders, latency);
  return { data: { contenders, ...latency, ratios, targets }, tables: tablesOf(contenders, targets) };
}

function withRates(name, rows, figures) {
  const { seconds, cpuSeconds, requests = 0, usd = 0 } = figures;
  const millions = rows / 1e6;
  const perMillionRows = { cpuSeconds: cpuSeconds / millions, requests: requests / millions, usd: usd / millions };
  return { name, rows, ...figures, rowsPerSecond: rows / seconds, perMillionRows };
}

function tablesOf(contenders, targets) {
  const rates = Object.values(contenders).map(({ name, rows, rowsPerSecond, peakMb, perMillionRows: each }) => [
    name,
    count(rows),
    figure(rowsPerSecond),
    `${figure(peakMb)} MB`,
    `${figure(each.cpuSeconds)} s`,
    each.requests > 0 ? figure(each.requests) : 'none',
    each.usd > 0 ? `$${figure(each.usd)}` : 'none',
  ]);
  const perMillion = ['CPU', 'Requests', 'Cost'].map((name) => `${name} per million`);
  return [
    markdownTable(['Contender', 'Rows', 'Rows a second', 'Peak memory', ...perMillion], rates),
    markdownTable(
      ['Figure', 'Measured', 'Target', 'Met'],
      targets.map(({ name, shown, target, met }) => [name, shown, target, met ? 'yes' : '**no**']),
    ),
  ];
}
