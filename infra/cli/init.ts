import { InvalidArgumentError, type Command } from 'commander';
import { readOptionProblems, type ReadOptions } from '../../shared/formats/read-options.ts';
import { UsageError } from './usage-error.ts';

export interface InitOptions {
  from?: string;
  read?: ReadOptions;
  json?: boolean;
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a small working project, and overwrite nothing')
    .argument('[folder]', 'an empty folder or an existing package', '.')
    .option('--from <file>', 'write the schema from this file')
    .option('--read <option=value>', 'an option for reading that file, such as dateOrder=mdy; repeatable', addOption)
    .option('--json', 'print one object with what was written, merged and kept')
    .action(async (folder: string, options: InitOptions) => {
      if (options.read && options.from === undefined) throw new UsageError('--read needs a file. Name it with --from.');
      const { initProject } = await import('./init/init-project.ts');
      await initProject(folder, options);
    });
}

/** A value is text where its option takes text, as in `sheet=2026`, and otherwise JSON, as in `headerLine=3`. */
function addOption(text: string, earlier: ReadOptions = {}): ReadOptions {
  const [, name, value] = /^(.+?)=(.+)$/s.exec(text) ?? [];
  if (!name || !value) throw new InvalidArgumentError('Give an option and a value, as in dateOrder=mdy.');
  const isText = !/^\[.*\]$/s.test(value) && readOptionProblems({ [name]: value }).length === 0;
  const options = { ...earlier, [name]: isText ? value : parsed(value) };
  const [problem] = readOptionProblems(options);
  if (problem) throw new InvalidArgumentError(problem);
  return options;
}

function parsed(value: string): unknown {
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}
