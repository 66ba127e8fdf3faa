import { fileTable, pipeline } from 'millrace';
import { z } from 'zod';

const rooms = fileTable(z.object({ code: z.string(), name: z.string() }), {
  file: 'reference/rooms.csv',
  by: ({ code }) => code,
});

export default pipeline('slots', (p) => {
  p.read()
    .stage('name', (steps) => steps.lookup({ key: ({ code }) => code, from: rooms, into: 'room' }))
    .ask('schedule', { timeout: '1h', reply: z.object({ hour: z.int() }) })
    .write('scheduled', 'jsonl');
});
