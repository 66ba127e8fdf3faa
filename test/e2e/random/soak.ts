import { Command, InvalidArgumentError } from 'commander';
import { graphOf } from './graphs.ts';
import { trial, trialInMemory } from './trial.ts';

// It would be about this machine's Node version, which is not the one that is deployed.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

function wholeNumber(text) {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

const options = new Command('npm run soak --')
  .description('run random graphs under chaos and in memory, and compare each with a sequential computation')
  .option('--seed <n>', 'the seed of the first graph; the others count on from it', wholeNumber, 1)
  .option('--faults <n>', 'go on until this many have been injected', wholeNumber, 5000)
  .parse()
  .opts();

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const trials = [];
const over = (count) => sum(trials.map(count));
const injected = ({ faults }) => sum(Object.values(faults));

for (let seed = options.seed; over(injected) < options.faults; seed++) {
  const graph = graphOf(seed);
  const outcome = await trial(graph, seed);
  const inMemory = Object.values(await trialInMemory(graph)).flat();
  outcome.problems.differences.push(...inMemory.map((text) => `in memory, ${text}`));
  trials.push({ ...outcome, files: graph.files });

  const problems = Object.entries(outcome.problems).flatMap(([kind, all]) => all.map((text) => `  ${kind}: ${text}`));
  console.error(`Seed ${seed}: ${injected(outcome)} faults, ${problems.length} problems.`);
  if (problems.length > 0) console.error([...problems, `  graph: ${JSON.stringify(graph)}`].join('\n'));
}

const kinds = [...new Set(trials.flatMap(({ faults }) => Object.keys(faults)))].sort();
const verdict = {
  'records lost': over(({ problems }) => problems.lost.length),
  'records doubled': over(({ problems }) => problems.doubled.length),
  'runs hung': over(({ problems }) => problems.hung.length),
  'other differences': over(({ problems }) => problems.differences.length),
};
const figures = {
  graphs: trials.length,
  runs: over(({ files }) => files.length),
  rows: over(({ files }) => sum(files.map(({ rows }) => rows))),
  redrives: over(({ redrives }) => redrives),
  'races of two attempts': over(({ races }) => races),
  faults: over(injected),
  ...Object.fromEntries(kinds.map((kind) => [`  ${kind}`, over(({ faults }) => faults[kind] ?? 0)])),
  ...verdict,
};

for (const [name, figure] of Object.entries(figures)) console.log(name.padEnd(22) + String(figure).padStart(7));
process.exitCode = Object.values(verdict).every((count) => count === 0) ? 0 : 1;
