import { field, pipeline, row } from 'millrace';
import { Staging, uses } from '../../destinations/pipelines/staging.ts';
import { packed, pairs } from '../../shared/formats/own-formats.ts';

const Payment = row({ id: field.integer(), amount: field.money() });

/** Its formats and its destination know only the public exports. */
export default pipeline('own-parts', { parcelSize: 8 }, (p) => {
  const payments = p.read(Payment, { format: pairs });
  payments.write('checked', pairs, { schema: Payment });
  payments.to('staged', new Staging('staged'), { uses });

  p.read({ name: 'packed', prefix: 'packed/', format: packed }).write('ids', 'jsonl');
});
