import { messageBody } from '../../services/queues.ts';
import type { Table } from '../../services/table.ts';
import { FIRST_FORMAT, formatOf, translated } from '../format.ts';

// Format 1 has other names for three keys. A parcel of such a run is also written with them, because during a deploy a
// function of the earlier release may be the one that reads it.

const OF_PARCEL = { cargo: 'payload', seat: 'slot' };
const OF_COMMIT = { trail: 'turns' };
const BACK = Object.fromEntries(Object.entries(OF_PARCEL).map(([old, now]) => [now, old]));

/** Renames the keys of a parcel or a commit, or of the parcel in a message. Any other text is given back as it is. */
function renamed(json: string, names: Record<string, string>): string {
  if (!Object.keys(names).some((name) => json.includes(`"${name}":`))) return json;
  try {
    const content = JSON.parse(json);
    const holder = content.type === 'parcel' ? content.parcel : content.stage === undefined ? {} : content;
    const due = formatOf(holder.run) === FIRST_FORMAT ? Object.keys(names).filter((name) => name in holder) : [];
    for (const name of due) {
      holder[names[name]!] = holder[name];
      delete holder[name];
    }
    return due.length > 0 ? messageBody(content) : json;
  } catch {
    return json;
  }
}

export const fromFormat1 = (json: string) => renamed(json, OF_PARCEL);
export const toFormat1 = (json: string) => renamed(json, BACK);

/** An approval's item holds its parcel, and a parcel's item its commit, each as JSON. */
export function withFormat1Items(table: Table): Table {
  return translated(
    table,
    (item) => ({
      ...item,
      ...(typeof item.parcel === 'string' && { parcel: fromFormat1(item.parcel) }),
      ...(typeof item.commit === 'string' && { commit: renamed(item.commit, OF_COMMIT) }),
    }),
    ({ set, ...change }) => ({
      ...change,
      set: typeof set?.parcel === 'string' ? { ...set, parcel: toFormat1(set.parcel) } : set,
    }),
  );
}
