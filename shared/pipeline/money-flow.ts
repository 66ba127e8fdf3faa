import { quoted } from '../formats/quoted.ts';
import { valueAt, type MoneyColumn } from '../formats/schema/money-columns.ts';
import { nextStages, outputsOf, stagesAfter } from '../graph/edges.ts';
import type { Doubt } from '../records/doubts.ts';
import { roleOf, type Graph, type Stage } from '../stages/primitives.ts';
import type { DeclaredOutput } from '../stages/output.ts';
import type { NamedStep } from '../steps/policy.ts';

/** What one stage has to do about the units of money. */
export interface MoneyFlow {
  /** Whether a stage before it reads money. */
  arrives: boolean;
  /** Whether it has to know the amounts that were read for a record. */
  notes: boolean;
  /** Whether a later stage has to. */
  passesOn: boolean;
  /** Its outputs that another pipeline reads money from. */
  unitsWanted: string[];
  /** For each of its CSV outputs without a schema, the columns that were read as money. */
  bare: Map<string, { column: string; doubt: Doubt }[]>;
}

export function moneyReadIn(stage: Stage): MoneyColumn[] {
  return [...(stage.money ?? []), ...stage.steps.flatMap(({ step }) => step.money ?? [])];
}

const ownOutputs = (stage: Stage, { outputs }: Graph) =>
  outputs.filter(({ name }) => outputsOf([stage]).includes(name));

/** The stage and those that lead to it, as far back as `passes` allows. */
function wayTo(stage: Stage, { stages }: Graph, passes: (stage: Stage) => boolean = () => true): Stage[] {
  const way = [stage];
  for (const earlier of stages.toReversed()) {
    const next = nextStages(earlier);
    // A branch's results come out of its fork.
    const from = (later: Stage) =>
      next.includes(later.name) || ('branchOf' in earlier && earlier.branchOf === later.name);
    if (way.some((later) => passes(later) && from(later)) && !way.includes(earlier)) way.push(earlier);
  }
  return way;
}

function bareColumns({ format, written, columns }: DeclaredOutput, way: Stage[]): string[] {
  if (format !== 'csv' || written) return [];
  const names = way
    .flatMap(moneyReadIn)
    .flatMap(({ path, decimals }) => (path.length === 1 && decimals > 0 ? path : []));
  return [...new Set(names)].filter((name) => columns?.includes(name) ?? true);
}

/** @param unitsWanted the outputs from which another pipeline reads money. Only the stack knows them. */
export function moneyFlow(stage: Stage, graph: Graph, unitsWanted: string[] = []): MoneyFlow | undefined {
  if (graph.stages.every((each) => moneyReadIn(each).length === 0)) return undefined;
  const way = wayTo(stage, graph);
  const wantedOf = (own: Stage) =>
    ownOutputs(own, graph).filter(({ name, written }) => !written && unitsWanted.includes(name));
  const asks = (own: Stage) => wantedOf(own).length > 0 || own.steps.some(({ step }) => step.asksUnit);
  const passesOn = stagesAfter(stage, graph).some(asks);
  const bareIn = (output: DeclaredOutput) =>
    bareColumns(output, way).map((column) => ({ column, doubt: bareDoubt(output.name, column) }));
  const isUpstream = (other: Stage) => stagesAfter(other, graph).includes(stage) && moneyReadIn(other).length > 0;
  return {
    arrives: graph.stages.some(isUpstream),
    notes: passesOn || asks(stage),
    passesOn,
    unitsWanted: wantedOf(stage).map(({ name }) => name),
    bare: new Map(ownOutputs(stage, graph).map((output) => [output.name, bareIn(output)])),
  };
}

const BARE_MONEY =
  'It is written as it is held, so 12.50 is 1250. Give write() a schema, with field.money() for minor units ' +
  'and field.decimal() for an amount that a step has divided.';

function bareDoubt(output: string, column: string): Doubt {
  return { finding: `Output "${output}" gets money in ${quoted(column)}`, advice: BARE_MONEY, general: true };
}

export function bareMoneyDoubts({ bare }: MoneyFlow, output: string, record: unknown): Doubt[] {
  const columns = bare.get(output) ?? [];
  return columns.flatMap(({ column, doubt }) => (Number.isInteger(valueAt(record, [column])) ? doubt : []));
}

/** For `check`: money that goes to a CSV without a schema. */
export function bareMoney(stage: Stage, graph: Graph): string[] {
  return ownOutputs(stage, graph).flatMap((output) => {
    // What a reduce gives has columns of its own.
    const way = wayTo(stage, graph, (own) => roleOf(own) !== 'folds' || output.columns !== undefined);
    const names = bareColumns(output, way).map(quoted);
    return names.length === 0 ? [] : `output "${output.name}" can get money in ${names.join(', ')}. ${BARE_MONEY}`;
  });
}

const changes = (steps: NamedStep[]) => steps.some(({ step }) => !step.keepsNumbers);
const mayChange = (own: Stage) => (own.primitive === 'gather' && own.gather.computes) || changes(own.steps);

/** The money that comes to a stage, if it is sure to be as it was read. */
export function moneyAsRead(stage: Stage, graph: Graph): MoneyColumn[] {
  const earlier = wayTo(stage, graph).slice(1);
  return earlier.some(mayChange) ? [] : earlier.flatMap(moneyReadIn);
}

/** For `check`: a second schema that gets money which a step or a gather may have changed. */
export function unstatedUnits(stage: Stage, graph: Graph): string[] {
  return stage.steps.flatMap(({ name, step }, index) => {
    if (!step.asksUnit) return [];
    const [before, earlier] = [stage.steps.slice(0, index), wayTo(stage, graph).slice(1)];
    const wasRead =
      before.some((each) => each.step.money?.length) || earlier.some((own) => moneyReadIn(own).length > 0);
    if (!wasRead || !(changes(before) || earlier.some(mayChange))) return [];
    return (
      `step "${name}" reads money again. An amount that a step has changed counts as major units, ` +
      'so 1250 is 1,250.00. Set its moneyUnit option to "minor" or "major".'
    );
  });
}

/** For `check`: an output whose schema puts the point elsewhere than the schema that read the column. */
export function otherDecimals(stage: Stage, graph: Graph): string[] {
  const read = wayTo(stage, graph).flatMap(moneyReadIn);
  return ownOutputs(stage, graph).flatMap(({ name, written }) =>
    (written?.money ?? []).flatMap(({ path, decimals }) => {
      const same = read.filter((column) => column.path.at(-1) === path.at(-1));
      if (same.length === 0 || same.some((column) => column.decimals === decimals)) return [];
      return (
        `output "${name}" writes ${quoted(path.join('.'))} with ${decimals} decimals, ` +
        `and it was read with ${same[0]!.decimals}. An output converts nothing, so use validate() before it.`
      );
    }),
  );
}
