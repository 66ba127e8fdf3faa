import { Option, type Command } from 'commander';
import { asMermaid, asText } from './graph/draw.ts';
import { print } from './terminal.ts';

const DRAWERS = { mermaid: asMermaid, text: asText };

export function addGraph(program: Command): void {
  program
    .command('graph')
    .description("print a pipeline's stages, steps and connections")
    .argument('<pipeline.ts>', 'the file whose default export is the pipeline')
    .addOption(new Option('--format <format>', 'how to print it').choices(Object.keys(DRAWERS)).default('mermaid'))
    .action(async (entry: string, { format }: { format: keyof typeof DRAWERS }) => {
      const { importPipeline } = await import('../bundling/import-pipeline.ts');
      for (const line of DRAWERS[format](await importPipeline(entry))) print(line);
    });
}
