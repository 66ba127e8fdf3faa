import type { S3Store } from './fauxqs.ts';

const PAGE_SIZE = 1000;

/** fauxqs sorts keys by locale but pages by code point, so it can skip keys. S3 does both by UTF-8 bytes. */
export function listInByteOrder(store: S3Store): void {
  const list = store.listObjects.bind(store);
  store.listObjects = (bucket, { prefix, delimiter, maxKeys = PAGE_SIZE, startAfter, marker } = {}) => {
    const { objects, commonPrefixes } = list(bucket, { prefix, delimiter, maxKeys: Infinity });
    const after = Buffer.from(startAfter ?? marker ?? '');
    const entries = [
      ...objects.map((object) => ({ name: Buffer.from(object.key), object })),
      ...commonPrefixes.map((folder) => ({ name: Buffer.from(folder), object: undefined })),
    ];
    const remaining = entries.filter(({ name }) => name.compare(after) > 0).sort((a, b) => a.name.compare(b.name));
    const size = Math.min(maxKeys, PAGE_SIZE);
    // fauxqs continues after a page's last object, so folders that follow that object wait for the next page.
    const lastObject = remaining.slice(0, size).findLastIndex(({ object }) => object);
    const page = remaining.slice(0, remaining.length > size && lastObject >= 0 ? lastObject + 1 : size);
    return {
      objects: page.flatMap(({ object }) => object ?? []),
      commonPrefixes: page.filter(({ object }) => !object).map(({ name }) => name.toString()),
      isTruncated: remaining.length > page.length,
    };
  };
}
