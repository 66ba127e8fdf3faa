import { isRecord } from '../fields/row.ts';

type Path = (string | number)[];

const isDate = (type: unknown) =>
  [type]
    .flat()
    .filter((name) => name !== 'null')
    .join() === 'date';

export function hasDates(described: unknown): boolean {
  if (typeof described !== 'object' || described === null) return false;
  return isDate(Reflect.get(described, 'type')) || Object.values(described).some(hasDates);
}

/** The value with what `read` gives in the place of each text that its JSON Schema wants as a date. */
export function withDatesRead(
  value: unknown,
  described: unknown,
  path: Path,
  read: (text: string, path: Path) => unknown,
): unknown {
  if (!isRecord(described)) return value;
  const { type, anyOf = described.oneOf, items, prefixItems, properties, additionalProperties } = described;
  if (Array.isArray(anyOf)) {
    const [only, another] = anyOf.filter((choice) => mayFit(value, choice));
    return another === undefined ? withDatesRead(value, only, path, read) : value;
  }
  if (typeof value === 'string') return isDate(type) ? read(value, path) : value;
  const within = (key: string | number, item: unknown, own: unknown) => withDatesRead(item, own, [...path, key], read);
  if (Array.isArray(value)) {
    return value.map((item, at) => within(at, item, (Array.isArray(prefixItems) && prefixItems[at]) || items));
  }
  if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const memberOf = (key: string) => (isRecord(properties) && properties[key]) || additionalProperties;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, within(key, item, memberOf(key))]));
}

/** Whether a member of a union could be meant: it is not the null, and no constant of it says otherwise. */
function mayFit(value: unknown, choice: unknown): boolean {
  if (!isRecord(choice) || choice.type === 'null') return false;
  const differs = ([key, member]: [string, unknown]) =>
    isRecord(member) && 'const' in member && isRecord(value) && value[key] !== member.const;
  return !Object.entries(choice.properties ?? {}).some(differs);
}
