import { field, row } from 'millrace';

export const InvoiceLine = row({
  InvoiceNo: field.text(),
  StockCode: field.text(),
  Description: field.text(),
  Quantity: field.integer({
    check: { value: (quantity) => quantity !== 0, message: 'expected a number other than 0' },
  }),
  InvoiceDate: field.dateTime(),
  UnitPrice: field.decimal({ min: 0 }),
  // An ID is text, though exports that took it for a number write 17850 as 17850.0.
  CustomerID: field.text({ optional: true, clean: (id) => id.replace(/[.,]0\s*$/, '') }),
  Country: field.text(),
});
