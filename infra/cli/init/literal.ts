import { printable } from '../../../shared/formats/printable.ts';

/** Text, numbers, booleans, and lists and objects of them, as TypeScript on one line. Text stays text. */
export function literal(value: unknown): string {
  if (typeof value === 'string') {
    const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
    return `'${printable(escaped)}'`;
  }
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const members = Object.entries(value).map(([name, member]) => `${keyLiteral(name)}: ${literal(member)}`);
  return `{ ${members.join(', ')} }`;
}

export function keyLiteral(name: string): string {
  // Written any other way, this key would set the object's prototype.
  if (name === '__proto__') return `[${literal(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}
