/** Rounds halves away from zero, so that a refund mirrors its sale. */
export function pence(quantity: number, unitPrice: number): number {
  // In binary, 1.005 * 100 is a little under 100.5. Fifteen digits are what the decimal price really held.
  const exact = Number(Math.abs(quantity * unitPrice * 100).toPrecision(15));
  return Math.sign(quantity) * Math.round(exact);
}
