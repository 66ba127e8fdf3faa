// A bundle's first import. It points stack traces at the sources, as `--enable-source-maps` would, but reads the map
// only when the first stack is looked at. Reading it at start-up adds a sixth to every cold start.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';

const BUNDLE = import.meta.url;
const POSITION = /(file:\/\/\S+?):(\d+):(\d+)/g;

let map: SourceMap | undefined;

function original(position: string, url: string, line: string, column: string): string {
  if (url !== BUNDLE) return position;
  try {
    map ??= new SourceMap(JSON.parse(readFileSync(new URL(`${BUNDLE}.map`), 'utf8')));
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!('originalSource' in entry)) return position;
    const path = fileURLToPath(new URL(entry.originalSource, BUNDLE));
    return `${path}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  } catch {
    // An error here would replace the one whose stack is being read.
    return position;
  }
}

const format = Error.prepareStackTrace.bind(Error);
Error.prepareStackTrace = (error, frames) => String(format(error, frames)).replace(POSITION, original);
