import type { Readable } from 'node:stream';

/** The lines of a stream, cut at LF alone. The readline of Node 24 also cuts at U+2028, which JSON leaves raw. */
export async function* splitLines(input: Readable): AsyncGenerator<string> {
  let unended = '';
  for await (const chunk of input.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = chunk.split('\n');
    lines[0] = unended + lines[0];
    unended = lines.pop()!;
    yield* lines;
  }
  if (unended) yield unended;
}
