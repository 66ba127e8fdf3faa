import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkSchema, type Checked } from '../formats/check-schema.ts';
import { Verdict, type Awaitable, type Step } from './step.ts';

export function validate(schema: StandardSchemaV1): Step {
  return checkWith((record) => checkSchema(schema, record));
}

export function checkWith(check: (record: unknown) => Awaitable<Checked>): Step {
  return {
    kind: 'validate',
    call: check,
    conclude: (checked: Checked) =>
      'reason' in checked ? new Verdict({ kind: 'rejected', reason: checked.reason }) : checked.value,
  };
}
