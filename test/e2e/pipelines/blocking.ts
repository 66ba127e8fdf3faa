import { pipeline } from 'millrace';

export default pipeline('blocking', { parcelSize: 2 }, (p) => {
  p.read()
    .stage('narrow', { capacity: 2 }, (steps) => steps)
    .write('records', 'jsonl');
});
