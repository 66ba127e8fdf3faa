import { expect, it } from 'vitest';
import { identify, uploadsIn } from '../../functions/engine/runs/uploads.ts';

const record = (eventName, object) => ({ eventName, s3: { bucket: { name: 'in' }, object: { size: 9, ...object } } });
const runsOf = (...Records) => uploadsIn({ Records }).map((upload) => identify(upload).id);

it('begins a run for every way of creating an object, and none for removing one', () => {
  const ways = ['Put', 'Copy', 'Post', 'CompleteMultipartUpload'];
  const created = ways.map((way) => record(`ObjectCreated:${way}`, { key: way }));
  const uploads = uploadsIn({ Records: [...created, record('ObjectRemoved:Delete', { key: 'gone' })] });
  expect(uploads.map(({ key }) => key)).toEqual(ways);
});

it('tells two uploads of the same bytes from a repeated event when the bucket keeps no versions', () => {
  const put = (sequencer) => record('ObjectCreated:Put', { key: 'a.csv', eTag: 'same', versionId: 'null', sequencer });
  const [first, repeated, second] = runsOf(put('01'), put('01'), put('02'));
  expect(repeated).toBe(first);
  expect(second).not.toBe(first);
});
