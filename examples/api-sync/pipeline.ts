import { field, pipeline, row } from 'millrace';
import { isPassing, upsert, type Outcome } from './stock-api.ts';

const Stock = row({ sku: field.text(), onHand: field.integer({ min: 0 }) });

export default pipeline('api-sync', (p) => {
  p.read(Stock)
    .stage('push', { concurrency: 5, environment: { STOCK_API: process.env.STOCK_API ?? '' } }, (levels) =>
      levels.mapBatch(upsert, {
        size: 10,
        timeout: '5s',
        rateLimit: { calls: 5 },
        retry: { attempts: 4, delay: '200ms', when: isPassing },
        breaker: { failures: 3, openFor: '2s' },
        fallback: ({ sku }, error): Outcome => ({ sku, synced: false, note: String(error) }),
      }),
    )
    .write('outcomes', 'csv', { columns: ['sku', 'synced', 'note'] });
});
