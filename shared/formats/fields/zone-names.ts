import { Doubtful, Misfit, type Reading } from './convention.ts';
import { DAY } from './iso-text.ts';
import { offsetAt } from './time-zone.ts';

const HOUR = 3_600_000;

interface ZoneName {
  /** Its offset in hours, unless the timeZone option says otherwise. Absent where no meaning is the usual one. */
  usual?: number;
  /** Its offsets in other parts of the world. */
  others?: number[];
  /** A zone that has daylight time in summer, and whose people use the name all year. */
  home?: string;
}

// prettier-ignore
const WITH_ONE_MEANING = {
  EDT: -4, MST: -7, MDT: -6, PDT: -7, AKST: -9, AKDT: -8, HST: -10, HDT: -9, NST: -3.5, NDT: -2.5, ADT: -3,
  WET: 0, WEST: 1, CEST: 2, MESZ: 2, EET: 2, EEST: 3, SAST: 2, HKT: 8, SGT: 8, JST: 9, KST: 9,
  AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13,
};

const NAMES = new Map<string, ZoneName>(
  Object.entries({
    ...Object.fromEntries(Object.entries(WITH_ONE_MEANING).map(([name, usual]) => [name, { usual }])),
    EST: { usual: -5, others: [10], home: 'America/New_York' },
    CST: { usual: -6, others: [8, -5, 9.5], home: 'America/Chicago' },
    CDT: { usual: -5, others: [-4] },
    PST: { usual: -8, others: [8, 5], home: 'America/Los_Angeles' },
    AST: { usual: -4, others: [3] },
    CET: { usual: 1, home: 'Europe/Paris' },
    MEZ: { usual: 1, home: 'Europe/Berlin' },
    IST: { others: [5.5, 2, 1] },
    BST: { others: [1, 6] },
    GST: { others: [4, -2] },
    SST: { others: [8, -11] },
  }),
);

/** The names as a choice in a regular expression. */
export const ZONE_NAMES = [...NAMES.keys()].join('|');

export const needsTimeZone = (name: string) => NAMES.get(name)?.usual === undefined;

/** The offset that a zone's short name stands for at this time on its clocks. */
export function offsetNamed(name: string, clock: number, timeZone: string | undefined): Reading<number> {
  const { usual, others = [], home } = NAMES.get(name) ?? {};
  const meanings = [usual ?? [], others].flat().map((hours) => hours * HOUR);
  const isOf = (zone: string, offset: number, later = 0) => offsetAt(clock - offset + later, zone) === offset;
  const stated = timeZone === undefined ? undefined : meanings.find((offset) => isOf(timeZone, offset));
  if (stated !== undefined) return stated;

  if (usual === undefined) {
    const cure = timeZone === undefined ? '. Set' : `, and ${timeZone} is none of them on that day. Set`;
    return new Misfit(`${name} names several time zones${cure} the timeZone option to the one that is meant`);
  }
  const inOtherSeason =
    timeZone === undefined ? undefined : meanings.find((offset) => isOf(timeZone, offset, 182 * DAY));
  const offset = inOtherSeason ?? usual * HOUR;
  if (home === undefined || (offset === usual * HOUR && isOf(home, offset))) return offset;
  return new Doubtful(offset, {
    finding: `has a time in ${name} on a day of daylight saving time`,
    advice:
      'It is read as standard time. If that is right, set the timeZone option to a zone that keeps it all year. ' +
      'If local time is meant, set timeZone and take the name off with the clean option of the field.',
  });
}
