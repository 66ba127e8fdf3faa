import type { Tail } from './content.ts';
import { unitBytes, viewOf } from './decode.ts';
import type { Encoding } from './encoding-names.ts';

const CTRL_Z = '\x1a';

/**
 * Where the text ends, if the file goes on with the Ctrl-Z of DOS, or is filled up with those or with NULs.
 * An editor may have added a line break after the Ctrl-Z.
 */
export function endOfText({ bytes, offset }: Tail, encoding: Encoding): number | undefined {
  const unit = unitBytes(encoding);
  // `copy` adds one byte, whatever the encoding.
  const isOdd = bytes.length % unit === 1;
  if (isOdd && bytes.at(-1) !== CTRL_Z.charCodeAt(0)) return undefined;

  const view = viewOf(bytes, encoding);
  let end = view.length - (['\r\n', '\n', '\r'].find((mark) => view.endsWith(CTRL_Z + mark))?.length ?? 0);
  while (view[end - 1] === CTRL_Z || view[end - 1] === '\0') end -= 1;
  return end < view.length || isOdd ? offset + end * unit : undefined;
}
