import { relative, resolve } from 'node:path';
import type { BuildFailure, Message } from 'esbuild';
import { InvalidPipeline } from './invalid-pipeline.ts';
import { ENTRY_POINTS } from './package-files.ts';

/** Restates a failed build as its first error. Anything else that esbuild throws is not the author's to mend. */
export function explainBuildFailure(error: unknown, workingFolder: string): unknown {
  const errors = isBuildFailure(error) ? error.errors : [];
  // An import that fails can also draw an error with no place, about where esbuild looked for it.
  const placed = errors.filter(({ location }) => location);
  const [first, ...others] = placed.length > 0 ? placed : errors;
  if (!first) return error;

  const more = others.length > 0 ? ` (and ${others.length} more)` : '';
  return new InvalidPipeline(`${placeOf(first, workingFolder)}${problemOf(first)}${more}`);
}

function isBuildFailure(error: unknown): error is BuildFailure {
  return error instanceof Error && 'errors' in error && Array.isArray(error.errors);
}

function placeOf({ location }: Message, workingFolder: string): string {
  if (!location) return '';
  const file = resolve(workingFolder, location.file);
  const nearby = relative(process.cwd(), file);
  return `${nearby.startsWith('..') ? file : nearby} line ${location.line}: `;
}

function problemOf({ text }: Message): string {
  const entryPoint = /originally "(millrace\/[^"]*)"/.exec(text)?.[1];
  if (!entryPoint) return text;
  const allowed = Object.keys(ENTRY_POINTS).join(' and ');
  return `"${entryPoint}" cannot be bundled into a function. A pipeline can import ${allowed}.`;
}
