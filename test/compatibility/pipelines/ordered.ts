import { pipeline } from 'millrace';
import { checkedOrders, tell } from './orders.ts';

const post = (order, context) => tell(`${order.country} in order`)(order, context);

export default pipeline('ordered', { parcelSize: 2 }, (p) => {
  const orders = checkedOrders(p);
  orders.sink('journal', tell('journal in order'), { ordered: true });
  orders.sink('accounts', post, { ordered: ({ country }) => country, concurrency: 2 });
});
