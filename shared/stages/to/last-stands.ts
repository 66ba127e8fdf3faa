import { DefinitionError } from '../../graph/definition-error.ts';
import type { FunctionOptions } from '../../graph/function-options.ts';
import { comparePositions, type Entry } from '../../records/entry.ts';
import { keyId, keyIfAny, type Key, type KeyId } from '../../records/keys.ts';
import { gatherStage } from '../draft.ts';
import { inKeyOrder, lanesFor } from '../key-order.ts';
import type { Stage } from '../primitives.ts';

type KeyOf = (record: unknown) => Key;

/**
 * For a stage whose records replace those with the same key. Calls go side by side and are retried, so only the last
 * record of each key in a parcel is sent. With `ordered`, a key's parcels also go one after another.
 */
export function lastStands(stage: Stage, keyOf: KeyOf, ordered: unknown, options: FunctionOptions): Stage {
  const where = `Stage "${stage.name}"`;
  if (ordered !== undefined && typeof ordered !== 'boolean')
    throw new DefinitionError(`${where}: ordered must be true or false.`);

  const warning = {
    finding: `${where} has a record that a later one with the same key replaces`,
    advice:
      'The last one stands only within a parcel. Set ordered: true for that to hold across the run, or ordered: false ' +
      'if any of them will do.',
  };
  const replaced = { among: (entries: Entry[]) => replacedAmong(entries, keyOf) };
  if (!ordered) return { ...stage, replaced: { ...replaced, doubt: ordered === undefined ? warning : undefined } };

  if ('bound' in stage && stage.bound)
    throw new DefinitionError(`${where}: with ordered it takes no capacity or whenFull. Leave them out.`);
  const gather = inKeyOrder(keyOf, lanesFor(options));
  const { needs, steps, inFlight, uses } = stage;
  const gathering = gatherStage(stage.name, options, 'stores the last record of each key', gather);
  return { ...stage, ...gathering, needs, steps, inFlight, uses, replaced };
}

function replacedAmong(entries: Entry[], keyOf: KeyOf): Set<Entry> {
  const last = new Map<KeyId, Entry>();
  const replaced = new Set<Entry>();
  for (const entry of entries) {
    const key = entry.problem === undefined ? keyIfAny(keyOf, entry.value) : undefined;
    if (key === undefined) continue;
    const id = keyId(key);
    const other = last.get(id);
    // A redrive joins records in the order of their parcels.
    const isLater = !other || comparePositions(other, entry) <= 0;
    if (other) replaced.add(isLater ? other : entry);
    if (isLater) last.set(id, entry);
  }
  return replaced;
}
