import { field, pipeline, row } from 'millrace';

export default pipeline('fed', { parcelSize: 3 }, (p) => {
  p.read(row({ id: field.text(), Amount: field.money() })).write('paid', 'jsonl');
});
