import { Digits } from '../../formats/digits.ts';
import { valueAt, type MoneyColumn } from '../../formats/schema/money-columns.ts';
import type { Unit } from '../../formats/schema/settle-units.ts';
import type { Amount } from '../../records/entry.ts';

// A number does not know its unit. So where money meets a second schema, a record carries the amounts that were read
// for it, and a number that is still one of them is known to be in minor units.

export function amountsIn(record: unknown, columns: MoneyColumn[]): Amount[] {
  return columns.flatMap(({ path, decimals }): Amount[] => {
    const minor = valueAt(record, path);
    return typeof minor === 'number' ? [[path.at(-1) ?? '', decimals, minor]] : [];
  });
}

const inMajor = ([, decimals, minor]: Amount) => Number(Digits.ofAmount(minor, decimals).text);

/** Undefined when the number is none of the amounts, in either unit, or is one in each. No name matches any column. */
export function unitAmong(amounts: Amount[], name: string | undefined, number: number): Unit {
  const own = amounts.filter(([column]) => name === undefined || column === name);
  const asRead = own.find(([, , minor]) => minor === number);
  const isDivided = own.some((amount) => amount[1] > 0 && inMajor(amount) === number);
  if (asRead) return isDivided ? undefined : { decimals: asRead[1] };
  return isDivided ? 'major' : undefined;
}

export function amountsOfGroup(members: { amounts?: Amount[] | undefined }[]): Amount[] | undefined {
  const all = members.flatMap(({ amounts = [] }, member) =>
    amounts.map(([column, decimals, minor]): Amount => [column, decimals, minor, member]),
  );
  return all.length > 0 ? all : undefined;
}

/**
 * The amounts of each record that a group is taken apart into. Giving each all of them would cost the square of the
 * group's size. So it is the first of these that explains every part: the member in its place, the members whose
 * amounts it still has, and those that it has in either unit.
 */
export function amountsOfParts(amounts: Amount[], parts: unknown[]): Amount[][] {
  if (amounts.every(([, , , member]) => member === undefined)) return parts.map(() => amounts);
  const numbers = parts.map((part) => numbersIn(part).map(({ number }) => number));

  function matched(keysOf: (amount: Amount) => (number | undefined)[], wanted: (part: number) => number[]): Amount[][] {
    const index = new Map<number | undefined, Map<string, Amount>>();
    for (const amount of amounts) {
      const own: Amount = [amount[0], amount[1], amount[2]];
      for (const key of keysOf(amount))
        index.set(key, (index.get(key) ?? new Map<string, Amount>()).set(own.join(), own));
    }
    return parts.map((_, part) => wanted(part).flatMap((key) => [...(index.get(key)?.values() ?? [])]));
  }
  const explains = (shared: Amount[][]) =>
    shared.every((own, part) =>
      own.some((amount) => numbers[part]!.includes(amount[2]) || numbers[part]!.includes(inMajor(amount))),
    );

  const inPlace = matched(
    ([, , , member]) => [member],
    (part) => [part],
  );
  if (explains(inPlace) && amounts.at(-1)![3] === parts.length - 1) return inPlace;
  const asRead = matched(
    ([, , minor]) => [minor],
    (part) => numbers[part]!,
  );
  return explains(asRead)
    ? asRead
    : matched(
        (amount) => [amount[2], inMajor(amount)],
        (part) => numbers[part]!,
      );
}

const DEEPEST = 4;

/** The numbers of a record that a `row()` could reach. */
export function numbersIn(value: unknown, path: string[] = []): { path: string[]; number: number }[] {
  if (typeof value === 'number') return [{ path, number: value }];
  if (typeof value !== 'object' || value === null || Array.isArray(value) || path.length === DEEPEST) return [];
  return Object.entries(value).flatMap(([key, each]) => numbersIn(each, [...path, key]));
}
