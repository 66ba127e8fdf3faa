import { pipeline } from 'millrace';

if (process.env.FAULT === 'throws') throw new Error('There is no key.');
if (process.env.FAULT === 'exits') process.exit(3);

export default pipeline('fussy', (p) => {
  p.read().write('records', 'jsonl');
});
