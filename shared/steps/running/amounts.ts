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
 * The amounts of each record that a group is taken apart into: those of the member in its place if they are its own,
 * and otherwise those that its numbers match. Giving each all of them would cost the square of the group's size.
 */
export function amountsOfParts(amounts: Amount[], parts: unknown[]): Amount[][] {
  if (amounts.every(([, , , member]) => member === undefined)) return parts.map(() => amounts);

  const byMember: Amount[][] = [];
  const byNumber = new Map<number, Map<string, Amount>>();
  for (const [column, decimals, minor, member] of amounts) {
    const amount: Amount = [column, decimals, minor];
    if (member !== undefined) (byMember[member] ??= []).push(amount);
    for (const number of [minor, inMajor(amount)]) {
      byNumber.set(number, (byNumber.get(number) ?? new Map<string, Amount>()).set(amount.join(), amount));
    }
  }
  return parts.map((part, index) => {
    const numbers = numbersIn(part).map(({ number }) => number);
    const inPlace = byMember.length === parts.length ? (byMember[index] ?? []) : [];
    if (numbers.some((number) => number !== 0 && unitAmong(inPlace, undefined, number))) return inPlace;
    return numbers.flatMap((number) => [...(byNumber.get(number)?.values() ?? [])]);
  });
}

const DEEPEST = 4;

/** The numbers of a record that a `row()` could reach. */
export function numbersIn(value: unknown, path: string[] = []): { path: string[]; number: number }[] {
  if (typeof value === 'number') return [{ path, number: value }];
  if (typeof value !== 'object' || value === null || Array.isArray(value) || path.length === DEEPEST) return [];
  return Object.entries(value).flatMap(([key, each]) => numbersIn(each, [...path, key]));
}
