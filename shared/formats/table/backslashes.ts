/** What programs put after a backslash that escapes. Any other shows that backslashes are not doubled in a value. */
const ESCAPABLE = /[\\"',;|\t\r\nnrtbfu0Z/]/;

/** The value of a quoted field in a file that escapes with backslashes. A doubled quote is one quote there too. */
export function unescaped(inner: string, quote: string): string {
  const doubles = [...inner.matchAll(/\\([^])/g)].every(([, next = '']) => ESCAPABLE.test(next));
  return inner.replace(/\\([\\"'\r\n])|""|''/g, (written, escaped: string | undefined) => {
    if (escaped === undefined) return written[0] === quote ? quote : written;
    return doubles || escaped === quote ? escaped : written;
  });
}

/** Some programs escape only inside quotes, so a bare field is left alone unless it shows an escape, or is NULL. */
export function bareUnescaped(field: string, quote: string): string {
  if (field === '\\N') return '';
  return field.includes(`\\${quote}`) ? unescaped(field, quote) : field;
}

const BACKSLASH = 92;

/** Whether an odd number of backslashes stands before an index. */
export function isEscaped(text: string, index: number): boolean {
  let backslashes = 0;
  while (text.charCodeAt(index - 1 - backslashes) === BACKSLASH) backslashes += 1;
  return backslashes % 2 === 1;
}
