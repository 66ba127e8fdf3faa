import { pipeline, type Stream } from 'millrace';
import { edit, load, MOST_PIXELS, type Change, type Picture } from './picture.ts';

const editing = (name: string, change: Change) => (pictures: Stream<Picture>) =>
  pictures.stage(name, { memory: 2048 }, (steps) => steps.map(edit(change)));

export default pipeline('images', (p) => {
  p.files()
    .stage('load', { memory: 2048 }, (files) => files.map(load))
    .plan((picture) => picture.needs, {
      resize: editing('resize', (image) => image.scaleToFit({ w: MOST_PIXELS, h: MOST_PIXELS })),
      greyscale: editing('greyscale', (image) => image.greyscale()),
      blur: editing('blur', (image) => image.blur(4)),
    })
    .write('saved', 'files');
});
