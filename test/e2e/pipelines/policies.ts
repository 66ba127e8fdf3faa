import { setTimeout as sleep } from 'node:timers/promises';
import { pipeline, Rejection } from 'millrace';
import { tellOutside } from '../../support/tell-outside.ts';

const tell = (record, { run, attempt }, more = {}) =>
  tellOutside({ ...record, runId: run.id, attempt, pid: process.pid, ...more });

async function flaky(record, context) {
  await tell(record, context);
  if (record.hangs) await sleep(60_000, undefined, context).catch(() => tell(record, context, { aborted: true }));
  if (record.rejects) throw new Rejection('Bad data.');
  if (context.attempt <= record.failures) throw new Error(record.says ?? 'Try again.');
  return { id: record.id };
}

/** A record goes through the one step that it names. */
const only = (name, step) => (record, context) => (record.step === name ? step(record, context) : record);

const options = {
  parcelSize: 1000,
  tolerance: { count: 3 },
  defaults: { retry: { attempts: 3, delay: '10ms', when: (error) => error.message !== 'Fatal.' } },
};

export default pipeline('policies', options, (p) => {
  const records = p.read();
  const { guarded, limited, slow, rest } = records.route({
    guarded: ({ step }) => step === 'guarded',
    limited: ({ step }) => step === 'limited',
    slow: ({ step }) => step === 'slow',
  });

  const tried = rest.stage('try', (steps) =>
    steps
      .map(only('default', flaky))
      .map(only('patient', flaky), { retry: { attempts: 3, delay: '1m' } })
      .map(only('timed', flaky), {
        timeout: '1500ms',
        retry: undefined,
        fallback: ({ id }, error) => ({ id, instead: error.name }),
      })
      .map(only('decided', flaky), {
        name: 'decide',
        retry: undefined,
        onError: (record) => record.onError,
        errorStep: (record, error, context) => tell(record, context, { handled: error.message }),
      }),
  );
  const call = async (record, context) => (await tell(record, context)) && { id: record.id };

  p.merge(
    tried,
    guarded.stage('guard', { inFlight: 1 }, (steps) =>
      steps.map(call, {
        retry: { attempts: 30, delay: '1ms', maxDelay: '1ms' },
        breaker: { failures: 3, openFor: '1s' },
      }),
    ),
    limited.stage('limit', (steps) => steps.map(call, { rateLimit: { calls: 20, per: '1s' } })),
    slow.stage('slow', { timeout: '5s', inFlight: 100 }, (steps) =>
      steps.map(async (record, { logger }) => {
        logger.info('Started.', { id: record.id });
        return sleep(500, { id: record.id });
      }),
    ),
  ).write('records', 'jsonl');
});
