import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { field, row } from '../../../shared/formats/index.ts';
import { read } from './read-file.ts';

const Order = row({ orderId: field.text(), qty: field.integer({ aliases: ['Menge'] }) });

const column = (type, values, options) =>
  read(`id;v\n${values.map((value) => `x;${value}\n`).join('')}`, { schema: row({ v: type }), ...options });
const valuesOf = async (...given) => (await column(...given)).records.map(({ v }) => v);

describe('matching columns', () => {
  it.each([
    'Extra,QTY , Order ID\nx,5,007\n',
    'a,b\nnot,this\norder_id,menge\n007,5\n',
    '{"Order-Id":"007","MENGE":"5","more":1}\n',
  ])('finds them in %j', async (text) => {
    expect((await read(text, { schema: Order })).records).toEqual([{ orderId: '007', qty: 5 }]);
  });

  it('fails once for a missing column, naming the nearest', async () => {
    await expect(read('orderId,colour,qtty\n1,red,2\n', { schema: Order })).rejects.toThrow(
      'no column "qty" (the nearest is "qtty")',
    );
  });

  it('warns of an absent optional column, and of two that fit', async () => {
    const schema = row({ id: field.text(), note: field.text({ optional: true }) });
    expect(await read('ID,id,notes\n1,2,3\n', { schema })).toMatchObject({
      records: [{ id: '2', note: null }],
      warnings: [
        expect.stringContaining('"note" (the nearest is "notes")'),
        expect.stringContaining('Two columns could be "id"'),
      ],
    });
  });

  it('names the column and the value of a rejected row', async () => {
    const { rejected } = await read('Order Id,Qty\n1,twelve\n', { schema: Order });
    const reason = 'qty is "twelve"; expected a whole number.';
    expect(rejected).toEqual([{ line: 2, reason, record: { orderId: '1', qty: 'twelve' } }]);
  });

  it('matches headers for zod, and gives it numbers, booleans and absences', async () => {
    const schema = z
      .strictObject({ unitPrice: z.coerce.number(), paid: z.boolean(), note: z.string().default('none') })
      .transform((order) => Object.values(order));
    const { records, rejected } = await read('Unit Price;PAID;Note;More\n2,5;no;;x\n;yes;hi;x\n', { schema });
    expect(records).toEqual([[2.5, false, 'none']]);
    expect(rejected).toMatchObject([{ line: 3, reason: expect.stringContaining('unitPrice is blank') }]);
  });

  it.each(['at,id\n03/04/2026 10:00,9007199254740993\n', '{"at":"03/04/2026 10:00","id":"9007199254740993"}'])(
    'reads the dates and bigints of zod in %j by the conventions of the file',
    async (text) => {
      const shape = { at: z.coerce.date().optional(), id: z.bigint() };
      for (const schema of [z.object(shape), row(shape)]) {
        await expect(read(text, { schema })).rejects.toThrow('Set the dateOrder option');
        const { records } = await read(text, { schema, dateOrder: 'dmy' });
        expect(records).toEqual([{ at: new Date('2026-04-03T10:00:00Z'), id: 9007199254740993n }]);
      }
    },
  );

  it("leaves a timestamp in JSON to zod, and a cell's text to a preprocessor", async () => {
    const stamped = await read('{"at":1000}', { schema: z.object({ at: z.coerce.date() }) });
    expect(stamped.records).toEqual([{ at: new Date(1000) }]);
    const schema = z.object({ kg: z.preprocess((text) => parseInt(text), z.number().nullable()) });
    expect((await read('kg\n5 kg\n', { schema })).records).toEqual([{ kg: 5 }]);
  });

  it('passes other columns to a schema that keeps them', async () => {
    const { records } = await read('ID,more\n1,x\n', { schema: z.looseObject({ id: z.string() }) });
    expect(records).toEqual([{ id: '1', more: 'x' }]);
  });

  it("leaves JSON's own types to zod", async () => {
    const { lines } = await read('{"n":1}\n{"n":"2"}\n', { schema: z.object({ n: z.number() }) });
    expect(lines).toEqual([1]);
  });
});

describe('conventions', () => {
  it('reads an ambiguous number as the rest of its column does', async () => {
    expect(await valuesOf(field.decimal(), ['1,234', '2,5'])).toEqual([1.234, 2.5]);
    expect(await valuesOf(field.decimal(), ['1,234', '2.5'])).toEqual([1234, 2.5]);
  });

  it('reads on until a value settles the order of dates, and reports it', async () => {
    const { records, detected } = await column(field.date(), [...Array(12_000).fill('03/04/2026'), '04/13/2026']);
    expect(records[0].v).toBe('2026-03-04');
    expect(detected.conventions).toEqual({ v: { dateOrder: 'mdy' } });
  });

  it('names the option when nothing settles it, and obeys the option', async () => {
    await expect(column(field.date(), ['03/04/2026'])).rejects.toThrow(/"03\/04\/2026" on line 2.*dateOrder/);
    await expect(column(field.decimal(), ['5', '1,234'])).rejects.toThrow(/"1,234" on line 3.*decimalMark/);
    expect(await valuesOf(field.date(), ['03/04/2026'], { dateOrder: 'dmy' })).toEqual(['2026-04-03']);
    expect(await valuesOf(field.date(), ['26-03-14'], { dateOrder: 'ymd' })).toEqual(['2026-03-14']);
    expect(await valuesOf(field.integer(), ['1.234'], { decimalMark: ',' })).toEqual([1234]);
  });

  it('lets each column have its own convention, and borrows one only where they agree', async () => {
    const schema = row({ a: field.decimal(), b: field.decimal(), c: field.decimal() });
    expect((await read('a;b;c\n1,5;2.5;3\n', { schema })).records).toEqual([{ a: 1.5, b: 2.5, c: 3 }]);
    expect((await read('a;b;c\n1,5;2;1.234\n', { schema })).records).toEqual([{ a: 1.5, b: 2, c: 1234 }]);
    await expect(read('a;b;c\n1,5;2.5;1.234\n', { schema })).rejects.toThrow('Column "c"');
  });

  it('rejects a slip, and refuses a mixture', async () => {
    const { rejected } = await column(field.decimal(), ['1.5', '2,5', '3.5']);
    expect(rejected).toMatchObject([{ line: 3, reason: expect.stringContaining('expected a decimal point') }]);
    const dates = ['13/01/2026', '14/01/2026', '01/15/2026', '02/03/2026'];
    await expect(column(field.date(), dates)).rejects.toThrow('is written in two ways');
  });

  it('warns when custom is all that settles it', async () => {
    const dotted = await column(field.date(), ['03.04.2026']);
    expect(dotted).toMatchObject({ records: [{ v: '2026-04-03' }], warnings: [expect.stringContaining('dateOrder')] });
    const commas = await read('id,v\nx,1.234\n', { schema: row({ v: field.decimal() }) });
    expect(commas).toMatchObject({ records: [{ v: 1.234 }], warnings: [expect.stringContaining('decimalMark')] });
  });

  it('takes numbers for serial dates only in a column of them', async () => {
    expect(await valuesOf(field.dateTime(), ['46095,5'])).toEqual([new Date('2026-03-14T12:00:00Z')]);
    expect((await column(field.date(), ['2026-03-14', '46095', '2026-03-15'])).lines).toEqual([2, 4]);
  });

  it('rejects an amount in another currency than its column', async () => {
    expect(await valuesOf(field.money(), ['1,50 €', '2 €', '$3', '4'])).toEqual([150, 200, 400]);
  });

  it('reads times in the given zone, across both changes of the clocks', async () => {
    const times = ['2026-07-01 12:00', '2026-10-25 01:30', '2026-07-01T12:00Z', '2026-03-29 01:30'];
    const { records, rejected } = await column(field.dateTime(), times, { timeZone: 'Europe/London' });
    expect(records.map(({ v }) => v.toISOString().slice(5, 16))).toEqual(['07-01T11:00', '10-25T00:30', '07-01T12:00']);
    expect(rejected[0].reason).toContain('skip that time');
  });
});
