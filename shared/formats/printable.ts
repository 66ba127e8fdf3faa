const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/u;
/** The joiners and selectors inside an emoji are part of what is seen. */
const EMOJI = /\p{Extended_Pictographic}(?:\ufe0f|\p{Emoji_Modifier}|\u200d\p{Extended_Pictographic})+/u;
const EMOJI_OR_INVISIBLE = new RegExp(`(${EMOJI.source})|${INVISIBLE.source}`, 'gu');

const escaped = (text: string) =>
  text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/**
 * Writes control characters, line breaks included, and bidirectional overrides as `\uXXXX`. Text from a file then
 * cannot move a terminal's cursor or forge a line, and JSON stays JSON with the same value.
 *
 * @example
 * printable('\x1b[2J'); // '\\u001b[2J'
 */
export function printable(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** Like `printable`, and also shows what takes no room, such as a zero-width space. */
export function visible(text: string): string {
  return printable(text).replace(EMOJI_OR_INVISIBLE, (character, emoji?: string) => emoji ?? escaped(character));
}
