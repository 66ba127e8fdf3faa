import { describe, expect, it } from 'vitest';
import { DefinitionError, pipeline } from '../../../shared/index.ts';

const same = (record) => record;
const mapping = (steps) => steps.map(same);
const count = { initial: () => 0, add: (sum) => sum + 1 };
const copy = (p) => p.read().write('copy', 'jsonl');
const withStage =
  (options, chain = mapping) =>
  (p) =>
    p.read().stage('price', options, chain).write('copy', 'jsonl');
const withPolicy = (policy) => withStage({}, (steps) => steps.map(same, policy));

function problemOf(build, options = {}) {
  try {
    pipeline('orders', options, build);
  } catch (error) {
    expect(error).toBeInstanceOf(DefinitionError);
    return error.message;
  }
  return 'The definition was accepted.';
}

describe('a definition is refused', () => {
  it('with every fault of its connections at once', () => {
    const problem = problemOf((p) => {
      const { large } = p.read().route({ large: same });
      large.write('Lines', 'jsonl');
      large.write('lines', 'csv');
      p.read({ name: 'finish', prefix: 'inbox/eu/' }).write('failed', 'jsonl');
    });
    expect(problem.split('\n')).toEqual([
      'Stage "finish": Millrace uses that name. Choose another.',
      'Output "lines" is declared twice. Give each its own name, or merge() the streams first.',
      'Output "failed": Millrace uses that name. Choose another.',
      'The prefixes "inbox/" and "inbox/eu/" overlap, which S3 refuses.',
      'Branch "rest" of a route: nothing takes its records. End it in write(), sink() or discard(reason).',
    ]);
  });

  it('when it merges a stream of another pipeline', () => {
    let foreign;
    pipeline('other', (p) => (foreign = p.read()).discard('unused'));
    expect(problemOf((p) => p.merge(p.read(), foreign))).toContain('streams of the same pipeline');
  });

  it.each([
    ['Pipeline "orders" reads nothing.', () => undefined],
    ['its definition cannot be async.', async (p) => copy(p)],
    ['Output "a b": a name starts with a letter', (p) => p.read().write('a b', 'jsonl')],
    ['prefix must be the start of a key, such as "inbox/", got "*.csv".', (p) => p.read({ prefix: '*.csv' })],
    ['read() takes a Standard Schema', (p) => p.read({ id: 'text' }, {})],
    ['the format must be one of "jsonl", "csv", "files", got "xml".', (p) => p.read().write('copy', 'xml')],
    ['columns must list at least one name', (p) => p.read().write('copy', 'csv', { columns: [] })],
    ['"rest" is the branch for records that pass no test.', (p) => p.read().route({ rest: same })],
    ['discard(): the reason must be some text, got " ".', (p) => p.read().discard(' ')],
    ['Stage "ask": timeout must be a duration from "1s" to "360d", got undefined.', (p) => p.read().approve('ask')],
    ['Stage "sum": add must be a function, got undefined.', (p) => p.read().reduce('sum', { initial: same })],
    ['Stage "price": concurrency must be', withStage({ concurrency: 1 })],
    ['Stage "price": memory must be a whole number from 256 to 10240, got "1024".', withStage({ memory: '1024' })],
    ['Stage "price": timeout must be a duration from "5s" to "15m", got 30.', withStage({ timeout: 30 })],
    ['Stage "price": there is no option "memroy". The options are', withStage({ memroy: 512 })],
    ['"MILLRACE_STAGE" must not start with MILLRACE_.', withStage({ environment: { MILLRACE_STAGE: 'x' } })],
    ['"TOKEN" must be a string, got undefined.', withStage({ environment: { TOKEN: undefined } })],
    ['Stage "price": its function must return the steps', withStage({}, (steps) => void steps.map(same))],
    ['the first argument of map() must be a function', withStage({}, (steps) => steps.map('total'))],
    ['the reason of a filter must be some text', withStage({}, (steps) => steps.filter(same))],
    ['step "map-1" is declared twice.', withStage({}, (steps) => steps.map(same).tap(same, { name: 'map-1' }))],
    ['step "map-1": retry.attempts must be a whole number from 1 to 50', withPolicy({ retry: { attempts: 0 } })],
    ['step "map-1": onError must be one of', withPolicy({ onError: 'ignore' })],
  ])('with: %s', (message, build) => {
    expect(problemOf(build)).toContain(message);
  });

  it.each([
    ['tolerance needs a count or a share.', { tolerance: {} }],
    ['tolerance.share must be from 0 to 1, got 5.', { tolerance: { share: 5 } }],
    ['parcelSize must be a whole number from 1 to 100000, got 0.5.', { parcelSize: 0.5 }],
    ['there is no option "retry".', { retry: { attempts: 2 } }],
  ])('for its options, with: %s', (message, options) => {
    expect(problemOf(copy, options)).toContain(`Pipeline "orders": ${message}`);
  });
});

describe('a pipeline', () => {
  const orders = ({ chain = mapping, options = {}, summed = 'accepted', format = 'jsonl' } = {}) =>
    pipeline('orders', (p) => {
      const { large, rest } = p.read().stage('price', options, chain).route({ large: same });
      const accepted = p.merge(rest, large.approve('review', { timeout: '30d' }));
      accepted.write('lines', format);
      ({ accepted, rest })[summed].reduce('sum', count).write('total', 'jsonl');
    });

  it('has a stage for each function, and none for a route, a merge or a write', () => {
    expect(orders().topology.stages.map(({ name, next }) => [name, next.toSorted()])).toEqual([
      ['read', ['price']],
      ['price', ['review', 'sum']],
      ['review', ['sum']],
      ['sum', []],
    ]);
  });

  it('keeps its shape when steps or settings change, and not when connections or outputs do', () => {
    const changes = [
      { chain: (steps) => steps.tap(same) },
      { options: { memory: 512 } },
      { summed: 'rest' },
      { format: 'csv' },
    ];
    expect(changes.map((change) => orders(change).shape === orders().shape)).toEqual([true, true, false, false]);
  });

  it('keeps working data past an approval, the redrive window and the same approval again', () => {
    expect(orders().topology.retentionDays).toBeGreaterThan(30 + 14 + 30);
  });
});
