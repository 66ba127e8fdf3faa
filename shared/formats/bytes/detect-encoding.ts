import { isAscii, isUtf8 } from 'node:buffer';
import { LIMITS } from '../limits.ts';
import { quoted } from '../quoted.ts';
import { UnreadableFile } from '../reading.ts';
import type { Content } from './content.ts';
import { decode } from './decode.ts';
import { encodingNamed, type Encoding } from './encoding-names.ts';
import { Lines } from './lines.ts';
import { isWesternText } from './western-text.ts';

export interface DetectedEncoding {
  encoding: Encoding;
  /** The length of the byte-order mark. */
  skip: number;
  warnings: string[];
}

const MARKS: [Encoding, Buffer][] = [
  ['utf-8', Buffer.from([0xef, 0xbb, 0xbf])],
  ['utf-16le', Buffer.from([0xff, 0xfe])],
  ['utf-16be', Buffer.from([0xfe, 0xff])],
];
const OFTEN_MISSED: Encoding[] = [
  'windows-1250',
  'windows-1251',
  'shift_jis',
  'gb18030',
  'euc-kr',
  'macintosh',
  'cp850',
];
/** Signs, controls and half-width katakana are what a wrong code page makes of letters. */
const UNLIKELY = /(?=\P{ASCII})[\p{S}\p{C}\p{No}\uff61-\uff9f]/u;
const EVIDENCE_BYTES = 256 * 1024;

/** The encoding, as far as the start of a file or the option tells it. */
export function statedEncoding(head: Buffer, option: string | undefined): DetectedEncoding | undefined {
  const given = option === undefined ? undefined : encodingNamed(option);
  const [marked, mark] = MARKS.find(([, bytes]) => head.subarray(0, bytes.length).equals(bytes)) ?? [];
  if (marked && mark) {
    const overruled = given && given !== marked;
    const warnings = overruled ? [`Read as ${marked}, as its byte-order mark says, and not as ${given}.`] : [];
    return { encoding: marked, skip: mark.length, warnings };
  }
  const encoding = given ?? unmarkedUtf16(head);
  const isDoubtful = given && !given.startsWith('utf') && !isAscii(head) && isUtf8(head);
  const warnings = isDoubtful ? [`Read as ${given}, as the encoding option says, though it looks like UTF-8.`] : [];
  return encoding && { encoding, skip: 0, warnings };
}

function unmarkedUtf16(head: Buffer): Encoding | undefined {
  const sample = head.subarray(0, 4096);
  const zeros = (parity: number) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < Math.max(2, sample.length / 10)) return undefined;
  if (odd > even * 10) return 'utf-16le';
  return even > odd * 10 ? 'utf-16be' : undefined;
}

/** Tells UTF-8 from Windows-1252 by the first text that is not ASCII, however deep it lies, and refuses the rest. */
export async function detectEncoding(content: Content): Promise<DetectedEncoding> {
  const found = await firstNonAscii(content);
  const utf8: DetectedEncoding = { encoding: 'utf-8', skip: 0, warnings: [] };
  if (!found) return utf8;

  const words = found.text.match(/(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*/g) ?? [];
  const invalid = words.filter((word) => !isUtf8(Buffer.from(word, 'latin1')));
  // Other encodings seldom form valid UTF-8 by chance, so this is UTF-8 and the rest is damage, reported row by row.
  if (invalid.length <= words.length * 0.75) return utf8;

  const read = invalid.map((word) => decode(Buffer.from(word, 'latin1'), 'windows-1252').text);
  const line = await lineAt(content, found.offset);
  if (isWesternText(read)) {
    const warning =
      `The file is not UTF-8. It is read as Windows-1252, which gives ${quoted(read[0])} on line ${line}. ` +
      'If that is wrong, set the encoding option.';
    return { encoding: 'windows-1252', skip: 0, warnings: [warning] };
  }
  const isOneSlip = words.length === 1 && found.text.replace(/[^\x80-\xff]/g, '').length <= 3 && line > 1;
  if (isOneSlip) return utf8;

  throw new UnreadableFile(
    `Line ${line} is neither UTF-8 nor, by the look of it, Windows-1252. ` +
      `Save the file as UTF-8, or set the encoding option${await suggestion(invalid, found.text)}.`,
  );
}

async function firstNonAscii(content: Content): Promise<{ text: string; offset: number } | undefined> {
  const lead = 40;
  let text = '';
  let position = 0;
  let offset: number | undefined;
  for await (const chunk of content(0)) {
    const isPassed = offset === undefined && isAscii(chunk);
    if (isPassed) text = (text + chunk.subarray(-lead).toString('latin1')).slice(-lead);
    else text += chunk.toString('latin1');
    position += chunk.length;

    if (!isPassed && offset === undefined) {
      const index = text.search(/[\x80-\xff]/);
      offset = position - text.length + index;
      text = text.slice(Math.max(0, index - lead));
    }
    if (offset === undefined ? position > LIMITS.surveyBytes : text.length > EVIDENCE_BYTES) break;
  }
  if (offset === undefined || offset >= LIMITS.surveyBytes) return undefined;
  // A character cut in two by the end of the evidence is no evidence.
  let end = Math.min(text.length, EVIDENCE_BYTES);
  if (text.length > end) while (end > EVIDENCE_BYTES - 4 && (text.charCodeAt(end) & 0xc0) === 0x80) end -= 1;
  return { text: text.slice(0, end), offset };
}

async function lineAt(content: Content, offset: number): Promise<number> {
  let line = 1;
  let position = 0;
  let last = '';
  for await (const chunk of content(0)) {
    const text = chunk.toString('latin1', 0, offset - position);
    line += new Lines(text).count(0, text.length) - (last === '\r' && text.startsWith('\n') ? 1 : 0);
    last = text.slice(-1);
    position += chunk.length;
    if (position >= offset) break;
  }
  return line;
}

/** A detector's guess from a few words is often wrong, so each comes with its reading, for a person to judge. */
async function suggestion(words: string[], text: string): Promise<string> {
  const { analyse } = await import('chardet');
  const bytes = Buffer.from(words.slice(0, 1000).join(' '), 'latin1');
  // A word ends early where the second byte of a character looks like punctuation, so the whole cell is shown.
  const [cell = ''] = text.slice(text.indexOf(words[0] ?? '')).split(/[,;\t"\r\n]/, 1);
  const sample = Buffer.from(cell, 'latin1');
  const guesses = analyse(bytes).flatMap(({ name }) => encodingNamed(name) ?? []);
  const likely = guesses.filter((name) => name !== 'windows-1252' && !name.startsWith('utf'));

  const readings = [...new Set([...likely.slice(0, 2), ...OFTEN_MISSED])]
    .map((encoding) => ({ encoding, ...decode(sample, encoding) }))
    .filter((reading) => !reading.damaged && !UNLIKELY.test(reading.text))
    .map((reading) => `${quoted(reading.encoding)} gives ${quoted(reading.text.slice(0, 16))}`);
  return readings.length > 0 ? `: ${readings.join(', ')}` : '';
}
