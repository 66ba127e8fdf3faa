import type { Stop } from '../../../shared/ledger/messages.ts';
import type { Tally } from '../../../shared/ledger/tally.ts';
import { madeWithoutFailed } from '../../../shared/pipeline/partial-input.ts';
import type { Pipeline } from '../../../shared/pipeline/pipeline.ts';
import type { Report } from '../../../shared/records/report.ts';
import { earlyEffects, leadsToEffect } from '../../../shared/stages/effects.ts';
import type { Graph } from '../../../shared/stages/primitives.ts';
import type { Runtime } from '../runtime.ts';
import { pastTolerance } from './tolerance.ts';

const HELD = {
  tolerance: 'was held back, because the run was past its tolerance.',
  gap: 'was held back, because it waits for records that a redrive may bring.',
};

/** Says how a run ended. */
export async function finalReport(
  report: Report,
  tally: Tally,
  untaken: Map<string, number>,
  stop: Stop | undefined,
  runtime: Runtime,
): Promise<Report> {
  const { errors } = tally;
  const others = errors.length > 1 ? ` There were ${errors.length - 1} more such errors.` : '';
  const fault = stop?.reason ?? (errors.length > 0 ? errors[0] + others : undefined);
  const excess = fault === undefined ? await excessOf(tally, runtime) : undefined;
  const error = fault ?? excess;
  const status = stop?.status ?? (error === undefined ? (report.failed > 0 ? 'partial' : 'succeeded') : 'failed');

  const warnings = [
    ...report.warnings,
    ...[...tally.unfinished].map((feed) => unfinishedWarning(feed, tally, untaken.get(feed))),
    ...gapWarnings(tally, runtime.pipeline),
    ...incompleteWarnings(report, tally, runtime.pipeline),
    ...(excess === undefined ? [] : earlyWarnings(report, runtime.pipeline)),
  ];
  return { ...report, status, warnings, error: error ?? null, endedAt: new Date().toISOString() };
}

/** A deploy may have raised the tolerance since a gather was held. The run must fail all the same, to be redriven. */
async function excessOf(tally: Tally, runtime: Runtime): Promise<string | undefined> {
  const whenHeld = [...tally.held.values()].find((hold) => hold.because === 'tolerance');
  return (await pastTolerance(tally, true, runtime)) ?? whenHeld?.error;
}

function unfinishedWarning(feed: string, { source, held }: Tally, left: number | undefined): string {
  if (feed === source) return 'The file was not read to its end. The counts cover the rows that were read.';
  const hold = held.get(feed);
  const listing = left ? ` The ${left} that waited for it count as failed, but are not in failed.jsonl.` : '';
  return `Stage "${feed}" ${hold ? HELD[hold.because] : 'did not finish, so what follows it is incomplete.'}${listing}`;
}

function gapWarnings({ gaps, unfinished }: Tally, graph: Graph): string[] {
  return graph.stages.flatMap((stage) => {
    const warning = stage.primitive === 'gather' && leadsToEffect(stage, graph) && stage.gather.gapWarning;
    return warning && gaps.has(stage.name) && !unfinished.has(stage.name) ? [warning] : [];
  });
}

function incompleteWarnings({ stages }: Report, { gaps, unfinished }: Tally, pipeline: Pipeline): string[] {
  return pipeline.stages.flatMap((stage) => {
    const { out = 0, failed = 0 } = stages[stage.name] ?? {};
    // A transform has its own warning for a record that it throws on.
    const failedHere = failed > 0 && stage.primitive === 'gather' && stage.gather.makesWholes;
    const lacksSome = gaps.has(stage.name) || failedHere;
    return lacksSome && out > 0 && !unfinished.has(stage.name) ? madeWithoutFailed(stage, pipeline) : [];
  });
}

function earlyWarnings({ stages }: Report, graph: Graph): string[] {
  return earlyEffects(graph).flatMap(({ name }) => {
    const done = stages[name]?.out;
    return done ? [`Stage "${name}" does not wait for the tolerance, and has acted on ${done} of the records.`] : [];
  });
}
