import { pipeline } from 'millrace';
import { Pay } from './amounts.ts';

export default pipeline('later', (p) => {
  p.read()
    .stage('check', (steps) => steps.validate(Pay))
    .write('paid', 'jsonl');
});
