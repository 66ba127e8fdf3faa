const [PUBLIC_KEY_SESSION, PASSWORD_SESSION, MARKER] = [1, 3, 10];
/** RSA, Elgamal, ECDH, X25519 and X448. */
const KEY_ALGORITHMS = [1, 2, 16, 18, 20, 25, 26];

/** Whether bytes start with a packet that an encrypted OpenPGP message starts with. The format has no signature. */
export function isPgpMessage(head: Buffer): boolean {
  const [first = 0, length = 0] = head;
  if (first < 0x80) return false;
  const isNewStyle = first >= 0xc0;
  const tag = isNewStyle ? first & 0x3f : (first >> 2) & 0x0f;
  const lengthBytes = isNewStyle ? newLengthBytes(length) : 2 ** (first & 3);
  const body = head.subarray(1 + lengthBytes);
  const [version = 0, second = 0] = body;

  if (tag === MARKER) return body.toString('latin1', 0, 3) === 'PGP';
  if (tag === PASSWORD_SESSION) return version >= 4 && version <= 6 && second > 0 && length < 0x80;
  if (tag !== PUBLIC_KEY_SESSION) return false;
  return version === 6 ? [0, 21, 33].includes(second) : version === 3 && KEY_ALGORITHMS.includes(body[9] ?? 0);
}

function newLengthBytes(first: number): number {
  if (first < 192) return 1;
  return first === 255 ? 5 : 2;
}
