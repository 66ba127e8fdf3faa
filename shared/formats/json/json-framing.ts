import { DONE, MORE, Unframed, type Framing } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import type { Shape } from '../reading.ts';

type Within = (Shape & { format: 'json' })['within'];

const [QUOTE, COMMA, BACKSLASH] = [34, 44, 92];
const opens = (code: number) => code === 91 || code === 123;
const closes = (code: number) => code === 93 || code === 125;
const isSpace = (code: number) => code === 32 || code === 10 || code === 13 || code === 9;

/** Where the next value starts, past white space and commas. */
export function valueStart(text: string, from: number): number {
  let index = from;
  while (isSpace(text.charCodeAt(index)) || text.charCodeAt(index) === COMMA) index += 1;
  return index;
}

/** The index after the string that opens here, or `MORE`. */
export function stringEnd(text: string, open: number): number {
  for (let close = text.indexOf('"', open + 1); close >= 0; close = text.indexOf('"', close + 1)) {
    let escapes = 0;
    while (text.charCodeAt(close - 1 - escapes) === BACKSLASH) escapes += 1;
    if (escapes % 2 === 0) return close + 1;
  }
  return MORE;
}

/** JSON has no comments. One is rejected whole, so that a record that is commented out is not read. */
function commentEnd(text: string, start: number): number {
  const ends = text[start + 1] === '*' ? /(?<=\*\/)/g : /[\r\n]/g;
  ends.lastIndex = start + 1;
  return ends.exec(text)?.index ?? MORE;
}

/** The index after the value that starts here, or `MORE`. It counts brackets; `JSON.parse` judges the rest later. */
export function valueEnd(text: string, start: number, lines?: Lines): number {
  if (text.startsWith('//', start) || text.startsWith('/*', start) || text.startsWith('# ', start))
    return commentEnd(text, start);
  let depth = 0;
  for (let index = start; index < text.length; index += 1) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) {
      const end = stringEnd(text, index);
      // From here on, what is inside strings would be taken for what is outside.
      if (lines && lines.end(index) < (end === MORE ? text.length : end)) {
        throw new Unframed(index, 'a JSON string is not closed on its line.');
      }
      if (end === MORE || depth === 0) return end;
      index = end - 1;
    } else if (opens(code)) {
      depth += 1;
    } else if (depth === 0) {
      if (index > start && (closes(code) || code === COMMA || isSpace(code))) return index;
    } else if (closes(code) && --depth === 0) {
      return index + 1;
    }
  }
  return MORE;
}

/** How far past its array the end of a document is looked for. */
const LOOK_AHEAD = 1024 * 1024;

/** Skips the other keys of the objects around an array, to refuse a second document, whose records would be lost. */
function afterNestedArray(text: string, from: number, final: boolean): number {
  const rest = text.slice(from, from + LOOK_AHEAD);
  let isValue = false;
  for (let at = valueStart(rest, 0); at < rest.length;) {
    if (!isValue && opens(rest.charCodeAt(at))) {
      throw new Unframed(
        from + at,
        'a second JSON document starts. The path option reads one; give each its own file.',
      );
    }
    isValue = rest[at] === ':';
    const end = isValue || rest[at] === '}' ? at + 1 : valueEnd(rest, at);
    if (end === MORE) break;
    at = valueStart(rest, end);
  }
  return final || rest.length === LOOK_AHEAD ? DONE : MORE;
}

/** The elements of an array, from after its opening bracket, or values that simply follow one another. */
export function jsonFraming(within: Within): Framing {
  return (text, final) => {
    const lines = new Lines(text);
    return (from) => {
      const start = valueStart(text, from);
      if (start === text.length && within === 'nothing') return final ? DONE : MORE;
      if (text[start] === ']' && within === 'nested array') return afterNestedArray(text, start + 1, final);
      if (text[start] === ']' && within === 'array') {
        const after = valueStart(text, start + 1);
        if (after < text.length) throw new Unframed(after, 'the JSON array has ended, but the file goes on.');
        return final ? DONE : MORE;
      }
      const end = valueEnd(text, start, lines);
      if (end === MORE && final) throw new Unframed(start, 'the JSON never closes. The file may have been cut short.');
      return end;
    };
  };
}
