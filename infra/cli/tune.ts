import { InvalidArgumentError, type Command } from 'commander';
import type { TuneOptions } from '../../shared/client/index.ts';
import { operatorCommand, type OperatorOptions } from './operator-command.ts';
import { printControls } from './print-controls.ts';
import { connectTarget } from './target.ts';
import { print, printJson } from './terminal.ts';
import { wholeNumber } from './whole-number.ts';

type Limits = NonNullable<TuneOptions['concurrency']>;
/** Commander turns a null into an empty text, so the word is kept until the action. */
type Setting = number | 'default';

interface Options extends OperatorOptions {
  concurrency?: Limits;
  capacity?: Setting;
  parcelSize?: Setting;
}

export function addTune(program: Command): void {
  operatorCommand(program, 'tune', 'show or change how hard the pipeline works, for runs under way too')
    .option(
      '--concurrency <stage=count>',
      'the most instances of a stage: 2 to 1000, or "none"; can be repeated',
      limit,
    )
    .option('--capacity <count>', 'the most unfinished parcels of one run, or "default"', setting)
    .option('--parcel-size <count>', 'the batch size: the most records in a parcel, or "default"', setting)
    .action(tune);
}

async function tune(options: Options): Promise<void> {
  const [capacity, parcelSize] = [options.capacity, options.parcelSize].map((it) => (it === 'default' ? null : it));
  const tuned = await (await connectTarget(options)).tune({ concurrency: options.concurrency, capacity, parcelSize });
  if (options.json) return printJson(tuned);

  print(`Capacity: ${tuned.capacity ?? 'as the pipeline defines it'}`);
  print(`Parcel size: ${tuned.parcelSize ?? 'as the pipeline defines it'}`);
  print();
  printControls(tuned.stages);
}

function limit(text: string, earlier: Limits | undefined): Limits {
  const [, stage, most] = /^(.+)=(\d+|none)$/.exec(text) ?? [];
  if (!stage) throw new InvalidArgumentError('Expected a stage and its limit, such as price=50 or price=none.');
  return { ...earlier, [stage]: most === 'none' ? null : Number(most) };
}

function setting(text: string): Setting {
  return text === 'default' ? text : wholeNumber(text);
}
