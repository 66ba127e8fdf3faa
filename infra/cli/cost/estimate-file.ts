import { roleOf } from '../../../shared/stages/primitives.ts';
import { importPipeline } from '../../bundling/import-pipeline.ts';
import { estimateCost, idleCostPerMonth, PRICE_BASIS, type CostEstimate } from '../../local/cost.ts';
import { projectUsage, type Sample } from '../../local/projection.ts';
import { sampleOf } from '../../local/sample.ts';
import { readAssembly } from '../../local/template/assembly.ts';
import { checkFile } from '../check-file.ts';
import type { CostOptions } from '../cost.ts';
import { EXIT } from '../exit-codes.ts';
import { follow } from '../run/follow.ts';
import { printRun } from '../run/summary.ts';
import { count, print, printJson, say, table } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { withLocalPipeline } from '../with-local-pipeline.ts';
import { readWithFiles } from '../with-option.ts';

/** Below this, a function's warming up outweighs the time that it spends on records. */
const FEWEST_ROWS_TO_TIME = 2000;

/** Gives the exit code. */
export async function estimateFile(entry: string, file: string, options: CostOptions): Promise<number> {
  const { rows, to, json } = options;
  const { stages, settings } = await importPipeline(entry);
  const readers = stages.filter(({ primitive }) => primitive === 'source').map(({ name }) => name);
  if (to !== undefined && !readers.includes(to)) throw new UsageError(`--to must be one of: ${readers.join(', ')}.`);
  const prefixes = stages.flatMap((stage) => (stage.primitive === 'source' ? stage.prefix : []));
  const [read] = options.with?.find(([key]) => prefixes.some((prefix) => key.startsWith(prefix))) ?? [];
  if (read !== undefined)
    throw new UsageError(`--with ${read} would start a second run. Use a key that no stage reads.`);
  await checkFile(file);

  return withLocalPipeline(entry, { files: await readWithFiles(options.with) }, async (local, signal) => {
    const { runId } = await local.client.upload(file, { to });
    const report = (await follow(local.client, [runId], options, signal))[0]!;
    if (report.status !== 'succeeded' || report.read === 0) {
      printRun(file, report, [], say);
      say('There is no estimate. It needs a sample that has rows, and whose run succeeds.');
      return EXIT.failed;
    }

    const sample = await sampleOf(local, report, settings.parcelSize);
    const hasReduce = stages.some((stage) => ['folds', 'summary'].includes(roleOf(stage) ?? ''));
    const estimates = {
      rows,
      sampleRows: sample.rows,
      prices: PRICE_BASIS,
      run: estimateCost(projectUsage(sample, rows)),
      idleMonth: idleCostPerMonth(readAssembly(local.assemblyDir, local.stackName).template),
      notes: notesOn(sample, rows, hasReduce),
    };
    (json ? printJson : printEstimates)(estimates);
    return EXIT.succeeded;
  });
}

function notesOn(sample: Sample, rows: number, hasReduce: boolean): string[] {
  const inApproval = sample.feeds.flat(2).filter(({ commit }) => sample.approvalStages.includes(commit.stage));
  const held = inApproval.reduce((sum, { commit }) => sum + commit.counts.in, 0);
  const notes: string[] = [];

  if (held > 0) {
    const projected = count(Math.round((held * rows) / sample.rows));
    notes.push(`The sample needed ${count(held, 'approval')}, so this counts ${projected}, each an execution.`);
  }
  if (sample.rows < Math.min(rows, FEWEST_ROWS_TO_TIME)) {
    notes.push(`So small a sample overstates Lambda time. Give one of ${count(FEWEST_ROWS_TO_TIME)} rows or more.`);
  }
  if (hasReduce) notes.push("A reduce, and what follows it, is counted with the sample's keys and time.");
  return notes;
}

export interface Estimates {
  rows: number;
  sampleRows: number;
  prices: typeof PRICE_BASIS;
  run: CostEstimate;
  idleMonth: CostEstimate;
  notes: string[];
}

function printEstimates({ rows, sampleRows, prices, run, idleMonth, notes }: Estimates): void {
  printEstimate(`One file of ${count(rows, 'row')}, from a sample of ${count(sampleRows)}`, run);
  printEstimate('The stack for a month, apart from its runs', idleMonth);
  for (const note of notes) print(note);
  print(`These are estimates from ${prices.region} list prices of ${prices.date}, without storage or free allowances.`);
}

function printEstimate(title: string, { totalUsd, lines }: CostEstimate): void {
  const rows = lines.map(({ item, quantity, unit, usd }) => [item, `${amount(quantity)} ${unit}`, dollars(usd)]);
  print(`${title}: about ${dollars(totalUsd)}`);
  for (const line of table(['item', 'quantity', 'cost'], rows)) print(`  ${line}`);
  print();
}

function amount(quantity: number): string {
  return quantity.toLocaleString(
    'en-US',
    quantity < 100 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 },
  );
}

/** Cents from ten of them on, and two significant digits below that. */
function dollars(usd: number): string {
  const digits = usd < 0.1 ? { maximumSignificantDigits: 2 } : {};
  return usd.toLocaleString('en-US', { style: 'currency', currency: 'USD', ...digits });
}
