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
    const page = remaining.slice(0, Math.min(maxKeys, PAGE_SIZE));
    return {
      objects: page.flatMap(({ object }) => object ?? []),
      commonPrefixes: page.filter(({ object }) => !object).map(({ name }) => name.toString()),
      isTruncated: remaining.length > page.length,
    };
  };
}
