import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { jsonLine } from '../../../shared/formats/json/write-json.ts';
import { printable } from '../../../shared/formats/printable.ts';
import { csvCells, csvHeader, csvLine } from '../../../shared/formats/table/write-csv.ts';

const cellOf = (v) => csvCells({ v }).get('v');

describe('jsonLine', () => {
  it('writes what JSON.stringify does, where that loses nothing', () => {
    const records = fc.record({ at: fc.date({ noInvalidDate: true }), value: fc.jsonValue() });
    fc.assert(
      fc.property(records, (record) => jsonLine(record) === JSON.stringify(record)),
      { seed: 1, numRuns: 300 },
    );
  });

  it('keeps bigints, dates, maps, sets and bytes', () => {
    const record = {
      n: 2n ** 64n,
      at: new Date(0),
      map: new Map([[1, new Set(['a'])]]),
      bytes: Buffer.from('hi'),
      no: undefined,
    };
    expect(jsonLine(record)).toBe(
      '{"n":18446744073709551616,"at":"1970-01-01T00:00:00.000Z","map":[[1,["a"]]],"bytes":"aGk="}',
    );
  });

  it('names the path to what it cannot write', () => {
    const cycle = { list: [] };
    cycle.list.push(cycle);
    expect(() => jsonLine({ a: [{ b: NaN }] })).toThrow('record.a[0].b is NaN');
    expect(() => jsonLine({ f() {} })).toThrow('record.f is a function');
    expect(() => jsonLine({ at: new Date(NaN) })).toThrow('record.at is an invalid Date');
    expect(() => jsonLine({ p: Promise.resolve() })).toThrow('record.p is of type Promise');
    expect(() => jsonLine(cycle)).toThrow('record.list[0] is a reference');
  });
});

describe('an instance of a class', () => {
  class Plain {
    id = 1;
    describe() {
      return 'plain';
    }
  }
  class WithGetter extends Plain {
    get total() {
      return 2;
    }
  }
  class Private {
    #id = 1;
    describe() {
      return this.#id;
    }
  }

  it('is written when its fields are all it has', () => {
    expect([jsonLine(new Plain()), csvCells(new Plain()).get('id')]).toEqual(['{"id":1}', '1']);
    expect(jsonLine({ none: Object.create(null) })).toBe('{"none":{}}');
  });

  it.each([jsonLine, csvCells])('fails with its path when it would lose data', (write) => {
    expect(() => write(new WithGetter())).toThrow('record is an instance of WithGetter with the getter total');
    expect(() => write({ a: [new (class extends WithGetter {})()] })).toThrow(/record.a\[0\] is .* the getter total/);
    expect(() => write({ a: new Private() })).toThrow('record.a is an instance of Private with no public fields');
  });
});

describe('CSV output', () => {
  it('leaves text as it is without the guard', () => {
    expect([csvCells({ v: '+44 20' }, false).get('v'), csvHeader(['=a'], false)]).toEqual(['+44 20', '=a']);
  });

  it('refuses half of a character, which UTF-8 cannot hold', () => {
    expect(() => cellOf('a\ud83d')).toThrow('record.v is text with half of a character');
    expect(() => csvCells({ '\udc00': 1 })).toThrow('half of a character');
    expect(cellOf('😀')).toBe('😀');
  });

  it.each(['=1+1', '+A1', '-2+3', '@SUM(A1)', '\t=1', ' =1', '＝1'])('keeps %j from running', (text) => {
    expect(cellOf(text)).toMatch(/^"?'/);
    expect(csvHeader([text])).toMatch(/^"?'/);
  });

  it('leaves numbers as numbers', () => {
    expect([-5, -1e-7, -5n, '-5.5'].map(cellOf)).toEqual(['-5', '-1e-7', '-5', '-5.5']);
  });

  it('quotes what needs it, and fills absent columns', () => {
    const cells = csvCells({ a: 'x,"y"\n', b: 'p;=1', c: { d: 1 }, e: new Date(0), f: null });
    expect(csvLine(cells, ['a', 'b', 'none', 'c', 'e', 'f'])).toBe(
      '"x,""y""\n","p;=1",,"{""d"":1}",1970-01-01T00:00:00.000Z,',
    );
    expect([csvLine(cells, ['f']), csvLine(cells, ['f', 'none'])]).toEqual(['""', '"",']);
  });

  it.each([[1], [null], [['a']], [new Map()]])('refuses the record %j', (record) => {
    expect(() => csvCells(record)).toThrow('must be an object');
  });
});

describe('printable', () => {
  it('escapes controls and overrides, and nothing else', () => {
    expect(printable('é👩‍🔬\x1b\x9b\r\u202e')).toBe('é👩‍🔬\\u001b\\u009b\\u000d\\u202e');
  });
});
