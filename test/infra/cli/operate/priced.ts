import { field, fileTable, pipeline, row } from 'millrace';

const prices = fileTable(row({ id: field.integer(), price: field.integer() }), {
  file: 'reference/prices.csv',
  by: ({ id }) => id,
});

export default pipeline('priced', (p) => {
  p.read()
    .stage('price', (orders) =>
      orders.lookup({ key: ({ id }) => id, from: prices, into: 'row' }).map(({ row: { price } }) => ({ price })),
    )
    .write('priced', 'jsonl');
});
