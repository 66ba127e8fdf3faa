import { shown } from './rules.ts';

const REMAKING = ['reduce', 'batch', 'groupAdjacent', 'transform'];

/** Whether a redrive can replace some of the records that get to a node. */
function getsRemade({ from }, nodes) {
  const feeders = nodes.filter(({ to }) => to.some((stream) => from.includes(stream)));
  return feeders.some((feeder) => REMAKING.includes(feeder.kind) || getsRemade(feeder, nodes));
}

function groupedBy(deliveries, nameOf) {
  const groups = new Map();
  for (const delivery of deliveries) groups.set(nameOf(delivery), [...(groups.get(nameOf(delivery)) ?? []), delivery]);
  return [...groups.values()];
}

const byKey = (deliveries) => groupedBy(deliveries, ({ idempotencyKey }) => idempotencyKey);
const byBody = (deliveries) => groupedBy(deliveries, ({ sink, value }) => `${sink} ${shown(value)}`);
const firstOfEachKey = (deliveries) => byKey(deliveries).map(([{ value }]) => value);

/** What a receiver that skips repeated idempotency keys has from a sink, without what a later computation replaced. */
export function receivedBy(node, nodes, { deliveries, revisions }, wanted) {
  const own = deliveries.filter(({ sink }) => sink === node.name);
  if (node.kind === 'sink') {
    const bodies = new Set(wanted.map(shown));
    const isReplaced = ({ revision, value }) => revision < revisions.length && !bodies.has(shown(value));
    return firstOfEachKey(getsRemade(node, nodes) ? own.filter((delivery) => !isReplaced(delivery)) : own);
  }
  // A redrive computes a gather again only when a record failed before it, so its last computation may be any revision.
  const latest = wanted.length === 0 ? revisions.length : Math.max(...own.map(({ revision }) => revision));
  return firstOfEachKey(own.filter(({ revision }) => revision === latest));
}

/**
 * Over all the attempts and revisions of a run, a key has one body and a body has one key. A merge can make equal
 * records, and each of those has a key.
 */
export function keyFlaws(deliveries, wanted) {
  const twoBodies = byKey(deliveries)
    .map(byBody)
    .filter(({ length }) => length > 1)
    .map(
      (bodies) =>
        `one key has the bodies ${bodies.map(([{ sink, value }]) => `${shown(value)} at ${sink}`).join(', ')}`,
    );

  const twoKeys = byBody(deliveries).flatMap((same) => {
    const [{ sink, value }] = same;
    const copies = Math.max(
      wanted[sink].filter((record) => shown(record) === shown(value)).length,
      ...groupedBy(same, ({ revision }) => revision).map((together) => byKey(together).length),
    );
    const keys = byKey(same).length;
    return keys > copies ? [`${sink} got ${shown(value)} under ${keys} keys`] : [];
  });
  return [...twoBodies, ...twoKeys];
}
