import { field, pipeline, row, validate } from 'millrace';
import { runPipeline } from 'millrace/testing';
import { describe, expect, it } from 'vitest';

const Pay = row({ id: field.text(), amount: field.money() });

const define = (build) => pipeline('pay', (p) => build(p.read(Pay)).write('out', 'jsonl'));
const through = (chain) => (pays) => pays.stage('s', chain);
const changed = (change) => (pay) => ({ ...pay, amount: change(pay.amount) });

async function run(build, written) {
  const { outputs, rejected } = await runPipeline(
    define(build),
    written.map((amount) => ({ id: 'A', amount })),
  );
  return { out: outputs.out, amounts: outputs.out.map(({ amount }) => amount), rejected };
}

describe('validate with money', () => {
  it.each([
    ['nothing between', (s) => s.validate(Pay), 1250],
    ['a map between', (s) => s.map((pay) => ({ ...pay })).validate(Pay), 1250],
    ['a third schema', (s) => s.validate(Pay).validate(Pay), 1250],
    ['an amount divided by 100', (s) => s.map(changed((n) => n / 100)).validate(Pay), 1250],
    ["a partner's number", (s) => s.map(changed(() => 7.25)).validate(Pay), 725],
    ["a partner's text", (s) => s.map(changed(() => '1250')).validate(Pay), 125_000],
    ['minor units stated', (s) => s.map(changed((n) => n * 2)).validate(Pay, { moneyUnit: 'minor' }), 2500],
    ['major units stated', (s) => s.validate(Pay, { moneyUnit: 'major' }), 125_000],
    ['a currency of three decimals', (s) => s.validate(row({ amount: field.money({ decimals: 3 }) })), 12_500],
    ['a cleaned column', (s) => s.validate(row({ amount: field.money({ clean: (t) => t.replace('.', '') }) })), 1250],
  ])('gives the right amount with %s', async (_, chain, right) => {
    expect((await run(through(chain), ['12.50'])).amounts).toEqual([right]);
  });

  it('finds an amount in a nested row, and one that is the whole record', async () => {
    const nested = through((s) => s.map((pay) => ({ pay })).validate(row({ pay: Pay })));
    expect((await run(nested, ['12.50'])).out).toEqual([{ pay: { id: 'A', amount: 1250 } }]);
    const bare = through((s) => s.map(({ amount }) => amount).validate(field.money()));
    expect((await run(bare, ['12.50', '90071992547409.91'])).out).toEqual([1250, Number.MAX_SAFE_INTEGER]);
  });

  it('does not take what was read for one part of a record for that of another', async () => {
    const parts = through((s) => s.flatMap((pay) => ['0.05', 5].map((amount) => ({ ...pay, amount }))).validate(Pay));
    expect((await run(parts, ['12.50'])).amounts).toEqual([5, 500]);
  });

  it.each([
    ['as they are', (records) => records, [1200, 12, 705]],
    ['divided by 100', (records) => records.map(changed((n) => n / 100)), [1200, 12, 705]],
    ['in another order', (records) => records.toSorted((a, b) => a.amount - b.amount), [12, 705, 1200]],
    ['with one left out', (records) => records.filter(({ amount }) => amount > 12), [1200, 705]],
  ])("keeps the amounts of a group's records, taken out %s", async (_, partsOf, right) => {
    const build = (pays) =>
      pays
        .groupAdjacent('g', ({ id }) => id)
        .stage('apart', (s) => s.flatMap(({ records }) => partsOf(records)))
        .stage('again', (s) => s.validate(Pay));
    expect((await run(build, ['12.00', '0.12', '7.05'])).amounts).toEqual(right);
  });

  it('rejects a fraction of a minor unit, and shows a number as the step gave it', async () => {
    const Small = row({ amount: field.money({ max: 1000 }) });
    const halved = through((s) => s.map(changed((n) => n / 2)).validate(Small, { moneyUnit: 'minor' }));
    expect((await run(halved, ['0.05', '25.00'])).rejected.map(({ reason }) => reason)).toEqual([
      'amount is 2.5; expected a whole number of minor units, as the moneyUnit option says.',
      'amount is 1250; expected at most 1000.',
    ]);
  });

  it('reads text by the conventions that it is given', async () => {
    const Due = row({ amount: field.money(), due: field.date() });
    const dated = through((s) => s.map((pay) => ({ ...pay, due: '03/04/2026' })).validate(Due, { dateOrder: 'mdy' }));
    expect((await run(dated, ['12.50'])).out).toEqual([{ amount: 1250, due: '2026-03-04' }]);
  });

  it('refuses a unit that is unknown, or that no column would take', () => {
    expect(() => define(through((s) => s.validate(Pay, { moneyUnit: 'pence' })))).toThrow('must be one of "major"');
    const Text = row({ id: field.text() });
    expect(() => define(through((s) => s.validate(Text, { moneyUnit: 'minor' })))).toThrow('needs a schema with');
  });
});

describe('check', () => {
  const warningsOf = (build) => validate(pipeline('pay', (p) => build(p.read(Pay)))).warnings;
  const count = { initial: () => 0, add: (n) => n + 1, combine: (a, b) => a + b, result: (amount) => ({ amount }) };
  const after = (chain) => (pays) => pays.stage('s', chain).write('o', 'jsonl');

  it.each([
    ['money to a CSV', (pays) => pays.write('o', 'csv'), /output "o" can get money in "amount".* schema/],
    ['the same, stages later', (pays) => pays.stage('s', (s) => s.map((r) => r)).write('o', 'csv'), /"amount"/],
    ['a sum under its name', (pays) => pays.reduce('r', count).write('o', 'csv', { columns: ['amount'] }), /"amount"/],
    [
      'other decimals at the end',
      (pays) => pays.write('o', 'csv', { schema: row({ amount: field.money({ decimals: 3 }) }) }),
      /with 3 decimals, and it was read with 2/,
    ],
    ['a second schema after a map', after((s) => s.map((r) => r).validate(Pay)), /"validate-1".*moneyUnit/],
    ['a second schema after a reduce', (pays) => after((s) => s.validate(Pay))(pays.reduce('r', count)), /moneyUnit/],
  ])('warns of %s', (_, build, words) => {
    expect(warningsOf(build)).toEqual([expect.stringMatching(words)]);
  });

  it.each([
    ['a CSV with a schema', (pays) => pays.write('o', 'csv', { schema: Pay })],
    ['a CSV of other columns', (pays) => pays.write('o', 'csv', { columns: ['id'] })],
    ['a CSV of totals', (pays) => pays.reduce('r', count).write('o', 'csv')],
    ['a second schema on unchanged records', after((s) => s.filter(() => true, 'never').validate(Pay))],
    ['a stated unit', after((s) => s.map((r) => r).validate(Pay, { moneyUnit: 'minor' }))],
  ])('says nothing of %s', (_, build) => {
    expect(warningsOf(build)).toEqual([]);
  });
});
