import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { field, row } from '../../../shared/formats/index.ts';
import { quoted } from '../../../shared/formats/quoted.ts';
import { clean, column, jsonColumn, many, received } from './read-column.ts';
import { read } from './read-file.ts';

const saying = (pattern) => [expect.stringMatching(pattern)];

describe('digits that a double does not hold', () => {
  it.each([
    [field.decimal(), '1.000000000000000001', 1],
    [field.decimal(), '1,000000000000000001', 1],
    [field.decimal(), '$98,765,432,109,876.54321', 98765432109876.55],
    [field.decimal(), '1e-400', 0],
    [z.number(), '1.000000000000000001', 1],
  ])('are warned of, wherever they stand %#', async (type, cell, value) => {
    const { values, warnings } = await column(type, [...many('1'), cell]);
    expect(values.at(-1)).toBe(value);
    expect(warnings).toEqual(saying(/^Column "v" .* on line 10102\..*field\.exactDecimal\(\)/));
  });

  it('are not found in a double as programs print it', async () => {
    const cells = ['0.30000000000000004', '0.10000000000000001', '2.50000000000000000000', '100000000000000000000'];
    expect(await column(field.decimal(), cells)).toEqual(clean(0.1 + 0.2, 0.1, 2.5, 1e20));
  });

  it('are rounded as written, with no warning, when that is asked for', async () => {
    const cells = ['1.00499999999999999999', '1.005', '-1.00500000000000000001', '-0.001'];
    expect(await column(field.decimal({ round: 2 }), cells)).toEqual(clean(1, 1.01, -1.01, 0));
  });

  it('are rounded as the number that a program printed, when they are its binary noise', async () => {
    const cells = ['22072.184999999998', '1.0049999999999999', '-2.6749999999999998', '12345678901.235001'];
    const right = clean(22072.19, 1.01, -2.68, 12345678901.24);
    expect(await column(field.decimal({ round: 2 }), cells)).toEqual(right);
    expect(await jsonColumn(field.decimal({ round: 2 }), cells)).toEqual(right);
    expect(await column(field.decimal(), ['1234567.8899999999'])).toEqual(clean(1234567.89));
  });
});

describe('field.exactDecimal()', () => {
  it.each([
    ['1.000000000000000001', '1.000000000000000001'],
    ['+001.50', '1.5'],
    ['(1.234,50 €)', '-1234.5'],
    ['-0.00', '0'],
    ['100.0', '100'],
    ['.5', '0.5'],
    ['1.234e3', '1234'],
    ['1.234', '1.234'],
    [1e-7, '0.0000001'],
    [1e21, '1000000000000000000000'],
    [12345678901234567890n, '12345678901234567890'],
  ])('reads %s as %s', async (input, v) => {
    expect((await received(field.exactDecimal(), input)).value).toEqual({ v });
  });

  it('gives the places that are asked for, and rejects a finer value', async () => {
    expect(await column(field.exactDecimal({ decimals: 2 }), ['2.5', '-0', '-.05', '1.230', '0.125'])).toEqual({
      ...clean('2.50', '0.00', '-0.05', '1.23'),
      reasons: saying(/at most 2 decimal places/),
    });
  });

  it('compares by value, to the last digit', async () => {
    const bounded = field.exactDecimal({ above: 1, max: '10.000000000000000001' });
    const cells = ['1.000000000000000001', '9', '10.000000000000000001', '1.0', '10.000000000000000002'];
    expect((await column(bounded, cells)).values).toEqual(cells.slice(0, 3));
    const listed = field.exactDecimal({ decimals: 2, oneOf: ['0.5', 2n] });
    expect((await column(listed, ['.5', '2', '0.51'])).values).toEqual(['0.50', '2.00']);
  });

  it('refuses a limit that is no number', () => {
    expect(() => field.exactDecimal({ min: '1,5' })).toThrow('min must be a number');
    expect(() => field.exactDecimal({ oneOf: ['x'] })).toThrow('oneOf must be a list of numbers');
  });
});

describe('money that comes as a number', () => {
  it.each([
    [12345678901234.56, 1234567890123456],
    [-70368744177663.99, -7036874417766399],
    [1234.56 - 1200, 3456],
  ])('keeps the last digit of %d', async (input, v) => {
    expect(await received(field.money(), input)).toEqual({ value: { v } });
  });

  it('is not taken as exact when the next amount is the same double', async () => {
    expect(await received(field.money(), 90071992547409.91)).toMatchObject({
      value: { v: 9007199254740991 },
      doubts: [{ advice: expect.stringContaining('as text') }],
    });
  });

  it('is rejected with a fraction of a minor unit, however large', async () => {
    expect((await received(field.money(), 1234567890123.456)).reason).toContain('at most 2 decimal places');
  });
});

describe('a mark before three digits', () => {
  it.each([',', ';', '\t', '|'])('is thousands for a comma in a narrow column, with %j between', async (separator) => {
    expect(await column(field.integer(), ['12', '1,500', '2,000'], { separator })).toEqual(clean(12, 1500, 2000));
    expect(await column(field.money(), ['$1,200'], { separator })).toEqual(clean(120000));
  });

  it.each([',', '\t', '|'])(
    'is thousands for a comma in a column of few places, with %j between',
    async (separator) => {
      expect(await column(field.money(), ['3', '1,200'], { separator })).toEqual(clean(300, 120000));
      expect(await column(field.exactDecimal({ decimals: 1 }), ['3', '1,200'], { separator })).toEqual(
        clean('3.0', '1200.0'),
      );
    },
  );

  it.each([
    ['id,v,price\na,"2,000","12,50"\nb,"3,000","4,75"\n', field.integer(), [2, 3]],
    ['id\tv\tlitres\na\t1,790\t42,5\nb\t2\t30,25\n', field.money(), [179, 200]],
    ['id;v\na;1,750 €\nb;2 €\n', field.money(), [175, 200]],
    ['id,v\na,"1,750 €"\nb,2 €\n', field.money(), [175, 200]],
    ['{"v":"2,000","price":"12,50"}\n{"v":"3"}\n', field.integer(), [2, 3]],
    ['id;v\na;1,750\nb;2\n', field.money(), [175, 200]],
  ])('needs the option where %j hints at a decimal comma', async (text, v, values) => {
    const schema = row({ v });
    await expect(read(text, { schema })).rejects.toThrow('Set the decimalMark option');
    expect((await read(text, { schema, decimalMark: ',' })).records).toEqual(values.map((value) => ({ v: value })));
  });

  it('is thousands in JSON, and in minor units whatever the currency has', async () => {
    expect(await jsonColumn(field.integer(), ['"1,500"'])).toEqual(clean(1500));
    expect(await column(field.money({ decimals: 3 }), ['1,200'], { moneyUnit: 'minor' })).toEqual(clean(1200));
  });

  it.each([
    [field.integer(), ['12.000', '5.000'], ','],
    [field.integer(), ['5', '12.000'], ';'],
    [field.integer(), ['12,000', '0', '1,500'], ';'],
    [field.integer(), ['12,000'], '\t'],
    [field.money(), ['3', '3.499', '1.200'], ','],
    [field.money(), ['2 €', '1,799 €'], ';'],
    [field.money({ decimals: 3 }), ['1,200'], ','],
    [field.money({ decimals: 3 }), ['1.200'], ';'],
    [field.exactDecimal({ decimals: 2 }), ['1.200'], ','],
  ])('is refused where a program could have written three decimals %#', async (type, cells, separator) => {
    await expect(column(type, cells, { separator })).rejects.toThrow('Set the decimalMark option');
  });

  it('is thousands for a point only with every sign of it, and a warning', async () => {
    expect(await column(field.integer(), ['12', '1.500'], { separator: ';' })).toEqual({
      ...clean(12, 1500),
      warnings: saying(/decimalMark/),
    });
  });

  it('gives way to a value that shows the decimal mark, however far down', async () => {
    const { values } = await column(field.money(), ['1,200', ...many('3'), '2,5']);
    expect([values[0], values.at(-1)]).toEqual([120, 250]);
  });

  it('is not guessed when it first appears beyond the survey', async () => {
    const { values, reasons, warnings } = await column(field.money(), [...many('3'), '1,250', '2,5']);
    expect([values.slice(-2), reasons, warnings]).toEqual([[300, 250], saying(/"1,250".*decimalMark/), []]);
  });

  it('is not taken for thousands far down where another column has decimal commas', async () => {
    const { rejected } = await read(`v;price\n${many('3;2,5\n').join('')}1,500;2,5\n`, {
      schema: row({ v: field.integer() }),
    });
    expect(rejected.map(({ reason }) => reason)).toEqual(saying(/"1,500".*decimalMark/));
  });

  it('is read in a message only when the value leaves no choice', async () => {
    expect(await received(field.integer(), '1,500')).toEqual({ value: { v: 1500 } });
    expect(await received(field.money(), '£1,200')).toEqual({ value: { v: 120000 } });
    for (const text of ['12,000', '1.500'])
      expect((await received(field.integer(), text)).reason).toContain('decimalMark');
    expect((await received(field.money(), '1,799 €')).reason).toContain('decimalMark');
  });
});

describe('labels', () => {
  it.each([
    [field.decimal(), '15%', /percent option/],
    [z.number(), '12,5 %', /percent option of field.decimal/],
    [field.money(), '120.00 DR', /negative option/],
    [field.money(), '120,00 H', /negative option/],
    [field.money(), '15%', /expected an amount of money/],
    [field.decimal(), '20 C', /expected a number/],
    [field.money({ negative: 'DR' }), '-5 DR', /not both/],
  ])('are rejected with the option that settles them, if one does %#', async (type, cell, reason) => {
    expect((await column(type, [cell])).reasons).toEqual(saying(reason));
  });

  it('reads percentages as told', async () => {
    const cells = ['15%', '1,1 %', '%7', '(2%)', '1,250%', '0'];
    expect(await column(field.decimal({ percent: 'fraction' }), cells)).toEqual(
      clean(0.15, 0.011, 0.07, -0.02, 0.0125, 0),
    );
    expect(await column(field.decimal({ percent: 'points' }), cells)).toEqual(clean(15, 1.1, 7, -2, 1.25, 0));
    expect(await column(field.exactDecimal({ percent: 'fraction' }), ['1.1%'])).toEqual(clean('0.011'));
    expect(await column(field.decimal({ percent: 'fraction' }), ['0.15'])).toEqual(clean(0.15));
  });

  it('reads debits and credits as told', async () => {
    const cells = ['120.00 DR', '$1,200 Cr.', 'DR 5', '7.50C', '0.00 DR'];
    expect(await column(field.money({ negative: 'DR' }), cells)).toEqual(clean(-12000, 120000, -500, 750, 0));
    expect(await column(field.money({ negative: 'CR' }), cells)).toEqual(clean(12000, -120000, 500, -750, 0));
    expect(await column(field.money({ negative: 'CR' }), ['5', '6 CR'])).toEqual(clean(500, -600));
  });

  it('warns of a value that lacks the label of its neighbours', async () => {
    const percent = await column(field.decimal({ percent: 'fraction' }), ['15%', '20']);
    expect(percent.warnings).toEqual(saying(/without a percent sign.* on line 3/));
    const sides = await column(field.money({ negative: 'DR' }), ['5', '6 CR']);
    expect(sides.warnings).toEqual(saying(/neither DR nor CR.* on line 2/));
  });
});

describe('invisible characters', () => {
  it.each([
    [field.integer(), '12\u200b', 12],
    [field.integer({ optional: true }), '\u200b', null],
    [field.integer({ optional: true, blanks: ['n/a'] }), 'n/a\u2060', null],
    [field.money(), '\u200e-\u200e1.50\u00a0₪\u200f', -150],
    [field.boolean(), '\u2060yes', true],
    [field.date(), '\u200e3/\u200e14/\u200e2026', '2026-03-14'],
    [z.number(), '1\u00ad2', 12],
    [field.text(), 'a\u200cb', 'a\u200cb'],
  ])('do not keep a value from being read %#', async (type, cell, value) => {
    expect(await column(type, [cell])).toEqual(clean(value));
  });

  it('do not hide what a value says of its column', async () => {
    expect(await column(field.decimal(), ['1.234', '2,5\u200b'])).toEqual(clean(1234, 2.5));
  });

  it('are shown in messages', () => {
    expect(quoted('a\u200b\ufeff\u{e0041}👩‍🔬')).toBe('"a\\u200b\\ufeff\\udb40\\udc41👩‍🔬"');
  });
});

describe('other numbers that are not what they seem', () => {
  it('does not take a number that a spreadsheet shortened for the whole of it', async () => {
    expect((await column(field.money(), ['1.23457E+11'])).reasons).toEqual(saying(/dropped its last digits/));
    for (const type of [field.text(), field.decimal(), field.exactDecimal()]) {
      expect((await column(type, ['5.01235E+12'])).warnings).toEqual(saying(/probably dropped, on line 2/));
    }
    expect((await column(field.money(), ['1.5E+11'])).warnings).toEqual(saying(/probably dropped/));
    expect(await column(field.decimal(), ['6.02E+23', '1.5E+11'])).toEqual(clean(6.02e23, 1.5e11));
    expect(await column(field.text({ pattern: /E/ }), ['5.01235E+12'])).toEqual(clean('5.01235E+12'));
  });

  it('has one zero', async () => {
    expect(await column(field.integer(), ['-0'])).toEqual(clean(0));
    expect(await column(field.decimal(), ['-0', '-0.00', '(0)'])).toEqual(clean(0, 0, 0));
  });

  it('does not take cents for dollars', async () => {
    expect((await column(field.money(), ['50¢'])).reasons).toEqual(saying(/expected an amount/));
  });
});

describe('the moneyUnit option of a reader', () => {
  it.each([
    [undefined, 125_000],
    ['major', 125_000],
    ['minor', 1250],
  ])('is %s, and makes 1250 the amount %d in any format', async (moneyUnit, amount) => {
    expect(await column(field.money(), ['1250'], { moneyUnit })).toEqual(clean(amount));
    expect(await jsonColumn(field.money(), ['1250', '"1250"'], { moneyUnit })).toEqual(clean(amount, amount));
    expect(await received(field.money(), 1250, { moneyUnit })).toEqual({ value: { v: amount } });
  });

  it('rejects a fraction of a minor unit', async () => {
    const { reasons } = await column(field.money(), ['12.50'], { moneyUnit: 'minor' });
    expect(reasons).toEqual([expect.stringContaining('as the moneyUnit option says')]);
  });
});
