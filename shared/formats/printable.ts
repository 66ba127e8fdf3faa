const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/**
 * Writes control characters, line breaks included, and bidirectional overrides as `\uXXXX`. Text from a file then
 * cannot move a terminal's cursor or forge a line, and JSON stays JSON with the same value.
 *
 * @example
 * printable('\x1b[2J'); // '\\u001b[2J'
 */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
