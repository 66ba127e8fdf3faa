import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline, resource } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

// The test decides how long the process that runs a crashed parcel takes to start.
if (process.env.MILLRACE_ISOLATED) await tellOutside({ starts: process.env.MILLRACE_STAGE });

function raise() {
  throw new Error('From a timer.');
}

const ACTS = {
  exit: () => process.exit(7),
  uncaught: () => sleep(60_000, setTimeout(raise, 1)),
  hoard() {
    for (const hoard = []; ;) hoard.push(Buffer.alloc(2 ** 22, 1));
  },
  // As blocked as an endless loop, without taking a core from the other tests.
  block: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
};

const act = (steps) => steps.tap((record) => ACTS[record.act]?.()).map(({ id }) => ({ id }));

const hanging = (lifetime) => resource(lifetime, { lifetime, setUp: () => ({}), cleanUp: () => new Promise(() => {}) });
const uses = { parcel: hanging('parcel'), instance: hanging('instance') };

export default pipeline('killers', (p) => {
  // Only the tests that wait for a timeout have a short one, so that no other cause has to beat it.
  // `brief` has the least memory that a stage can, which must hold both a function and its child process.
  const survivors = p.merge(
    p.read({ name: 'to-patient', prefix: 'patient/' }).stage('patient', { timeout: '3m', memory: 512 }, act),
    p.read({ name: 'to-brief', prefix: 'brief/' }).stage('brief', { timeout: '6s', memory: 256 }, act),
    p.read({ name: 'to-untidy', prefix: 'untidy/' }).stage('untidy', { timeout: '8s', uses }, act),
  );

  survivors.write('records', 'jsonl');
  survivors
    .reduce('sum', {
      initial: () => 0,
      add: (sum, { id }) => sum + id,
      combine: (a, b) => a + b,
      result: (sum) => ({ sum }),
    })
    .write('total', 'jsonl');
});
