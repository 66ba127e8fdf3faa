import { StringDecoder } from 'node:string_decoder';
import sax from 'sax';
import { LIMITS, sizeInWords } from '../limits.ts';
import { UnreadableFile } from '../reading.ts';
import { damaged, type Part } from './zip.ts';

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix, which differs from one program to the next. */
export interface XmlVisitor {
  open?: (name: string, attributes: Attributes) => void;
  text?: (text: string) => void;
  close?: (name: string) => void;
}

export function xmlParser({ open, text, close }: XmlVisitor): sax.SAXParser {
  const local = (name: string) => name.slice(name.indexOf(':') + 1);
  const parser = sax.parser(true);
  parser.onopentag = (tag) => open?.(local(tag.name), (tag as sax.Tag).attributes);
  parser.onclosetag = (name) => close?.(local(name));
  parser.ontext = parser.oncdata = (value) => text?.(value);
  parser.onerror = (error) => {
    throw damaged(`its XML is not valid (${error.message.split('\n')[0]})`);
  };
  return parser;
}

/** Reads a part whose content is kept in memory. An absent part has nothing to visit. */
export async function visitXml(part: Part | undefined, visitor: XmlVisitor): Promise<void> {
  if (!part) return;
  const limit = LIMITS.sharedStringBytes;
  const tooLarge = new UnreadableFile(
    `The workbook has more than ${sizeInWords(limit)} of distinct text. Save it as CSV.`,
  );
  if (part.size > limit) throw tooLarge;

  const parser = xmlParser(visitor);
  const decoder = new StringDecoder();
  for await (const chunk of part.content(0)) parser.write(decoder.write(chunk));
  parser.close();
}

/** Collects the text of a string item or a cell, from its runs and without its phonetic guides. */
export class TextRuns {
  #text = '';
  #inText = false;
  #inGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.#inGuide = true;
    // Some programs give a cell its text twice: as a value, and then inline.
    if (name === 'is') this.#text = '';
    this.#inText = (name === 't' || name === 'v') && !this.#inGuide;
  }

  text(text: string): void {
    if (this.#inText) this.#text += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.#inGuide = false;
    this.#inText = false;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    if (!text.includes('_x')) return text;
    return text.replace(/_x([\dA-Fa-f]{4})_/g, (_escape, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}
