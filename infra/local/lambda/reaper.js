// Outlives the local cloud by a moment. Its input ends however the parent dies, even by SIGKILL, and it then
// kills the functions that are left. They cannot do that themselves while they are stuck in a loop.
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { killGroup } from './kill-group.js';

/** @type {Set<number>} */
const leaders = new Set();
for await (const line of createInterface({ input: process.stdin })) {
  const [change, leader] = line.split(' ');
  if (change === 'started') leaders.add(Number(leader));
  else leaders.delete(Number(leader));
}

for (const leader of leaders) killGroup(leader);
for (const folder of process.argv.slice(2)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
