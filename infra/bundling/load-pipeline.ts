import { isPipeline, type Pipeline } from '../../shared/pipeline/pipeline.ts';
import { InvalidPipeline } from './invalid-pipeline.ts';

export type ImportDefinition = () => Promise<{ default?: unknown }>;

/** Runs a pipeline file and takes its default export. Whatever goes wrong becomes an {@link InvalidPipeline}. */
export async function loadPipeline(entry: string, importDefinition: ImportDefinition): Promise<Pipeline> {
  const { default: exported } = await importDefinition().catch((error: unknown) => {
    throw new InvalidPipeline(explain(entry, error));
  });
  if (isPipeline(exported)) return exported;

  const problem = exported === undefined ? 'has no default export' : 'has a default export that is not a pipeline';
  throw new InvalidPipeline(`${entry} ${problem}. Write: export default pipeline('name', (p) => { ... });`);
}

function explain(entry: string, error: unknown): string {
  const isDefinitionError = error instanceof Error && error.name === 'DefinitionError';
  return isDefinitionError ? `${entry}: ${error.message}` : `${entry} threw while loading: ${String(error)}`;
}
