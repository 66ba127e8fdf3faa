const HEADER = 'InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country';
const ABROAD = ['France', 'Germany', 'EIRE', 'Spain', 'Netherlands', 'Norway', 'Australia', 'Japan', 'USA', 'Iceland'];
const WORDS = `WHITE RED BLUE VINTAGE ENAMEL HANGING KNITTED PAPER GLASS METAL HEART STAR GARDEN CHRISTMAS LANTERN
  HOLDER BOTTLE BUNTING CANDLE JUG BAG BOX CLOCK MUG`.split(/\s+/);
const PRODUCTS = 4000;
const FIRST_INVOICE_AT = Date.UTC(2026, 0, 5, 8);

/** Park and Miller's generator: whole numbers below a limit that depend on nothing but the seed. */
function dice(seed) {
  let state = seed;
  return (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
}

function productOf(index, roll) {
  const name = Array.from({ length: 3 + roll(3) }, () => WORDS[roll(WORDS.length)]).join(' ');
  const description = roll(50) === 0 ? `"${name}, SET OF 4"` : name;
  return { code: 20_000 + index, description, price: (20 + roll(980)) / 100 };
}

function invoiceOf(index, roll) {
  return {
    number: 500_000 + index,
    date: new Date(FIRST_INVOICE_AT + index * 180_000).toISOString().slice(0, 19).replace('T', ' '),
    customer: roll(4) === 0 ? '' : `${12_000 + roll(6000)}.0`,
    country: roll(10) === 0 ? ABROAD[roll(ABROAD.length)] : 'United Kingdom',
  };
}

/**
 * Invoice lines as CSV, the same on every call. In each thousand about three are rejected and two are free of charge.
 * None comes to £500, so none needs approval.
 */
export function retailCsv(rows, seed = 1) {
  const roll = dice(seed);
  const products = Array.from({ length: Math.min(rows, PRODUCTS) }, (_, index) => productOf(index, roll));
  const lines = [HEADER];
  let invoice;

  for (let row = 0; row < rows; row++) {
    if (!invoice || roll(20) === 0) invoice = invoiceOf(Math.floor(row / 5), roll);
    const product = products[roll(products.length)];
    const flaw = roll(1000);
    const description = flaw < 3 ? '' : product.description;
    const price = flaw >= 998 ? 0 : product.price;
    const { number, date, customer, country } = invoice;
    lines.push([number, product.code, description, 1 + roll(48), date, price, customer, country].join());
  }
  return Buffer.from(`${lines.join('\n')}\n`);
}
