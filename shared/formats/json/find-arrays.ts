import { cutRecords } from '../bytes/cut-records.ts';
import { decode, unitBytes, viewOf } from '../bytes/decode.ts';
import { DONE, MORE, type Framing } from '../bytes/framing.ts';
import { Lines } from '../bytes/lines.ts';
import type { TextHead } from '../bytes/text-head.ts';
import { LIMITS } from '../limits.ts';
import type { Cursor } from '../reading.ts';
import { jsonRow } from './exact-json.ts';
import { stringEnd } from './json-framing.ts';

export interface FoundArray {
  path: string[];
  /** Just inside the bracket. */
  first: Cursor;
  holdsObjects: boolean;
}

/** Ends a token after each bracket and each string. What lies between them does not matter to a path. */
const tokenFraming: Framing = (text, final) => {
  const marks = /["[\]{}]/g;
  return (start) => {
    marks.lastIndex = start;
    const index = marks.test(text) ? marks.lastIndex - 1 : undefined;
    if (index === undefined) return start < text.length ? text.length : final ? DONE : MORE;
    return text[index] === '"' ? stringEnd(text, index) : index + 1;
  };
};

/** The arrays of a document that keys alone lead to, found without holding the document. */
export async function* findArrays({ content, encoding, offset }: TextHead): AsyncGenerator<FoundArray> {
  const unit = unitBytes(encoding);
  const framed = { content, encoding, framing: tokenFraming };
  const path: string[] = [];
  let key: Buffer = Buffer.alloc(0);
  let depthInArray = 0;
  let depth = 0;
  let opened: Omit<FoundArray, 'holdsObjects'> | undefined;
  const lastString = () => String(jsonRow(decode(key, encoding).text, 0).value);

  for await (const { bytes, from } of cutRecords(framed, { offset, line: 1 }, { records: Infinity, bytes: 1 << 20 })) {
    const text = viewOf(bytes, encoding);
    const endOf = tokenFraming(text, true);
    const lines = new Lines(text);
    let [line, counted] = [from.line, 0];

    for (let start = 0, end = endOf(0); end > 0; start = end, end = endOf(end)) {
      const mark = text.charAt(end - 1);
      if (!'"[]{}'.includes(mark)) continue;
      if (opened) yield { ...opened, holdsObjects: mark === '{' };
      opened = undefined;

      if (mark === '"') {
        if (depthInArray === 0) key = bytes.subarray(text.indexOf('"', start) * unit, end * unit);
      } else if (depthInArray > 0) {
        depthInArray += '[{'.includes(mark) ? 1 : -1;
      } else if (mark === '[') {
        [line, counted, depthInArray] = [line + lines.count(counted, end), end, 1];
        opened = {
          path: depth === 0 ? [] : [...path, lastString()],
          first: { offset: from.offset + end * unit, line },
        };
      } else if (mark === '{') {
        if (depth > 0) path.push(lastString());
        if (++depth > LIMITS.jsonDepth) return;
      } else {
        path.pop();
        if (--depth <= 0) return;
      }
    }
    if (from.offset > LIMITS.surveyBytes) return;
  }
}
