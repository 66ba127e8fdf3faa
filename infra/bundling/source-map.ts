import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { PACKAGE_FOLDER } from './package-files.ts';

const BUNDLED_FOLDERS = ['shared', 'functions'].map((folder) => join(PACKAGE_FOLDER, folder) + sep);

export interface SourceFolders {
  /** The folder of the pipeline file. */
  pipeline: string;
  /** The folder of the generated entry points. */
  generated: string;
}

/**
 * Renames a map's sources so that they say nothing about where the build ran. The map is part of the asset, and a
 * changed asset redeploys its functions.
 */
export function makeSourceMapPortable(mapFile: string, folders: SourceFolders): void {
  const map: { sources: string[] } = JSON.parse(readFileSync(mapFile, 'utf8'));
  const sources = map.sources.map((source) => {
    const file = resolve(dirname(mapFile), decodeURIComponent(source));
    return portableName(file, folders).split(sep).map(encodeSegment).join('/');
  });
  writeFileSync(mapFile, JSON.stringify({ ...map, sources }));
}

function portableName(file: string, { pipeline, generated }: SourceFolders): string {
  if (dirname(file) === generated) return join('millrace', 'index.js');
  if (BUNDLED_FOLDERS.some((folder) => file.startsWith(folder)))
    return join('millrace', relative(PACKAGE_FOLDER, file));

  const dependency = file.lastIndexOf(`${sep}node_modules${sep}`);
  return dependency < 0 ? relative(pipeline, file) : file.slice(dependency + 1);
}

// Sources are URLs, in which these three characters would mean something else.
function encodeSegment(segment: string): string {
  return segment.replace(/[%#?]/g, encodeURIComponent);
}
