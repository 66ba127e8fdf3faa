import type { Page } from './protocol.ts';

/** Reads no further than it must to fill a page and to know whether there is more. */
export async function firstOf<Item>(
  source: AsyncIterable<Item>,
  most: number,
  wanted: (item: Item) => boolean = () => true,
): Promise<Page<Item>> {
  const items: Item[] = [];
  for await (const item of source) {
    if (!wanted(item)) continue;
    if (items.length === most) return { items, more: true };
    items.push(item);
  }
  return { items, more: false };
}
