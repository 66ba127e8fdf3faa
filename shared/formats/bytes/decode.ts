import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Row } from '../reading.ts';
import type { Encoding } from './encoding-names.ts';

/** Stands for bytes that are no character. Valid text never holds half a surrogate pair, though it may hold U+FFFD. */
const DAMAGE = '\udfff';
const HALF_A_PAIR = /\p{Surrogate}/gu;
/** Undefined bytes, and the commonest looks of UTF-8 that was pasted into a Windows-1252 file. */
const NOT_1252 = /\ufffd|Ã[¡-º¼]|Â[£°]|â€[™œ“”]/g;

export interface Decoded {
  text: string;
  damaged: boolean;
}

export function unitBytes(encoding: Encoding): 1 | 2 {
  return encoding.startsWith('utf-16') ? 2 : 1;
}

export function decode(input: Uint8Array, encoding: Encoding): Decoded {
  const bytes = Buffer.from(input.buffer, input.byteOffset, input.byteLength);
  if (encoding === 'utf-8' && isUtf8(bytes)) return { text: bytes.toString(), damaged: false };
  const text = decodeMarking(bytes, encoding);
  return { text, damaged: text.search(HALF_A_PAIR) >= 0 };
}

function decodeMarking(bytes: Buffer, encoding: Encoding): string {
  if (unitBytes(encoding) === 2) return viewOf(bytes, encoding) + (bytes.length % 2 === 1 ? DAMAGE : '');
  if (encoding === 'windows-1252') return iconv.decode(bytes, encoding).replace(NOT_1252, DAMAGE);
  if (encoding !== 'utf-8') return iconv.decode(bytes, encoding).replaceAll('\ufffd', DAMAGE);
  return bytes
    .toString('latin1')
    .split('\xef\xbf\xbd')
    .map((part) => Buffer.from(part, 'latin1').toString().replaceAll('\ufffd', DAMAGE))
    .join('\ufffd');
}

/** The rejected row for a record with bytes that are no character, if it has any. */
export function damagedRow(record: string, line: number, encoding: Encoding): Row | undefined {
  if (record.search(HALF_A_PAIR) < 0) return undefined;
  return {
    line,
    value: record.trim().replace(HALF_A_PAIR, '\ufffd'),
    problem: `The record has bytes that are not valid ${encoding}. Save the file as UTF-8, or set the encoding option.`,
  };
}

// The second byte of a character in these can look like a pipe, a bracket or a backslash.
const DOUBLE_BYTES: Partial<Record<Encoding, RegExp>> = {
  shift_jis: /[\x81-\x9f\xe0-\xfc][\x40-\xfc]/g,
  gb18030: /[\x81-\xfe][\x40-\xfe]/g,
  big5: /[\x81-\xfe][\x40-\xfe]/g,
};

/**
 * The bytes as a string with one character for each byte, or for each two in UTF-16. It costs no more than a copy,
 * shows all the punctuation, and its indexes convert to offsets.
 */
export function viewOf(bytes: Buffer, encoding: Encoding): string {
  if (encoding === 'utf-16le') return bytes.toString('utf16le');
  if (encoding === 'utf-16be') {
    const whole = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    return whole.swap16().toString('utf16le');
  }
  const pairs = DOUBLE_BYTES[encoding];
  return pairs ? bytes.toString('latin1').replace(pairs, '__') : bytes.toString('latin1');
}
