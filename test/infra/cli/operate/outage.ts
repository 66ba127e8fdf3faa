import { existsSync, writeFileSync } from 'node:fs';
import { pipeline } from 'millrace';

// On the local cloud, a function's instances share its folder.
if (existsSync('down')) throw new Error('The service is down.');

function crash() {
  writeFileSync('down', '');
  process.exit(1);
}

export default pipeline('outage', (p) => {
  p.read()
    .stage('crash', (records) => records.tap(crash))
    .write('records', 'jsonl');
});
