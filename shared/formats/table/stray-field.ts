/** Makes the best of a field that starts with a quote, and is not quoted by the rules. */
export function strayField(field: string, quote: string, mayEscape: boolean): { value: string; isUnclosed: boolean } {
  const isOdd = field.split(quote).length % 2 === 0;
  if (field.length < 2 || !field.endsWith(quote)) return { value: field, isUnclosed: isOdd };

  const inner = field.slice(1, -1);
  const escapedQuote = `\\${quote}`;
  if (mayEscape && !inner.replaceAll(escapedQuote, '').includes(quote)) {
    return { value: inner.replaceAll(escapedQuote, quote), isUnclosed: false };
  }
  // The outer quotes of "5" nail" and "say "hi" now" wrap the field; those of "A" or "B" belong to the text.
  const wraps = isOdd || inner[inner.indexOf(quote) - 1] === ' ';
  return { value: wraps ? inner : field, isUnclosed: false };
}
