import { field, pipeline, row } from 'millrace';

export default pipeline('questions', (p) => {
  p.read()
    .ask('schedule', { timeout: '1h', reply: row({ hour: field.integer() }) })
    .write('scheduled', 'jsonl');
});
