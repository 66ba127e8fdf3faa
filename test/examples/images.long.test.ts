import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { intToRGBA, Jimp } from 'jimp';
import { expect, it } from 'vitest';
import { usePipeline } from '../support/use-pipeline.ts';

const stack = usePipeline('examples/images/pipeline.ts');

async function processed(name) {
  const original = readFileSync(`examples/images/${name}`);
  const { runId, report } = await stack.run(original, { name });
  const saved = await buffer(await stack.client.open(runId, `saved/${name}`));
  const visited = ['resize', 'greyscale', 'blur'].filter((stage) => report.stages[stage].in > 0);
  return { original, saved, visited, image: await Jimp.fromBuffer(saved) };
}

it('saves an image that needs nothing as it came', async () => {
  const { original, saved, visited } = await processed('icon.png');
  expect([visited, saved.equals(original)]).toEqual([[], true]);
});

it('resizes a large image for print, and makes it grey', async () => {
  const { visited, image } = await processed('poster-print.png');
  const { r, g, b } = intToRGBA(image.getPixelColor(5, 5));
  expect([visited, image.width, image.height, g, b]).toEqual([['resize', 'greyscale'], 256, 160, r, r]);
});

it('blurs a private image', async () => {
  const { visited, image, original } = await processed('badge-private.png');
  expect([visited, image.width]).toEqual([['blur'], 128]);
  expect(image.getPixelColor(31, 16)).not.toBe((await Jimp.fromBuffer(original)).getPixelColor(31, 16));
});

it('rejects a file that is no image', async () => {
  const { rejected } = await stack.run(Buffer.from('Dear reader'), { name: 'letter.png' });
  expect(rejected).toMatchObject([{ stage: 'load', reason: 'It is not an image that can be read.' }]);
});
