import { pipeline } from 'millrace';

export default pipeline('convert', (p) => {
  p.read({ prefix: 'inbox/' }).write('records', 'jsonl');
});
