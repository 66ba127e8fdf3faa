import { Jimp } from 'jimp';
import { Rejection, type FileRecord, type StepContext } from 'millrace';

export const MOST_PIXELS = 256;

type Image = Awaited<ReturnType<typeof Jimp.fromBuffer>>;
export type Change = (image: Image) => unknown;

export interface Picture extends FileRecord {
  type: 'image/png' | 'image/jpeg';
  needs: ('resize' | 'greyscale' | 'blur')[];
}

/** A decoder needs the whole image. */
async function decode({ blob }: FileRecord, { open }: StepContext): Promise<Image> {
  const bytes = Buffer.concat(await open(blob).toArray());
  return Jimp.fromBuffer(bytes).catch(() => Promise.reject(new Rejection('It is not an image that can be read.')));
}

/** A large image is resized. The words "print" and "private" in its name ask for greyscale and blur. */
export async function load(file: FileRecord, context: StepContext): Promise<Picture> {
  const { width, height, mime } = await decode(file, context);
  if (mime !== 'image/png' && mime !== 'image/jpeg') throw new Rejection(`It is ${mime}, not PNG or JPEG.`);

  const words = file.name.toLowerCase().split(/[^a-z]+/);
  const needs: Picture['needs'] = [];
  if (Math.max(width, height) > MOST_PIXELS) needs.push('resize');
  if (words.includes('print')) needs.push('greyscale');
  if (words.includes('private')) needs.push('blur');
  return { ...file, type: mime, needs };
}

export function edit(change: Change) {
  return async (picture: Picture, context: StepContext): Promise<Picture> => {
    const image = await decode(picture, context);
    change(image);
    return { ...picture, blob: await context.store(await image.getBuffer(picture.type), picture.type) };
  };
}
