import type { Content } from './content.ts';
import type { Encoding } from './encoding-names.ts';

/** The start of a text file, past any byte-order mark: what its format and dialect are told from. */
export interface TextHead {
  bytes: Buffer;
  text: string;
  /** The end of the file. Its first line may be only part of one. */
  tail: string;
  /** Of `bytes` within the content. */
  offset: number;
  /** Whether this is all of the file. */
  isWhole: boolean;
  encoding: Encoding;
  /** In lower case, without the dot and without `.gz`. */
  extension: string;
  content: Content;
}
