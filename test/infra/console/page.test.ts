import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { startConsole } from '../../../infra/console/server.ts';
import { connect } from '../../../shared/client/index.ts';
import { toJsonLines } from '../../support/results.ts';
import { eventually } from '../../support/use-pipeline.ts';
import { BROWSER, sees, useBrowser } from './browser.ts';
import { useConsole } from './use-console.ts';

const MARKUP = '<img src=x onerror="window.ran=1"><b>bold';

if (!BROWSER) process.stderr.write('Skipping the console’s browser tests: install Chromium, or set CHROMIUM to one.\n');

describe.skipIf(!BROWSER)('the console in a browser', () => {
  const { stack, web } = useConsole();
  const tab = useBrowser();

  const role = (kind, name) => tab.page.getByRole(kind, { name, exact: true });
  const connection = () => role('status', 'Connection');
  const orders = (amount, fields = {}) => Array.from({ length: amount }, (_, index) => ({ id: index + 1, ...fields }));
  const expectNoMarkup = async () =>
    expect(await tab.page.locator('#app :is(img[src=x], b:text("bold"))').count()).toBe(0);

  /** As a browser that has been here before, and has chosen the shortest interval. */
  async function open(path = '', { url } = web) {
    const { origin, hash } = new URL(url);
    const stored = {
      'millrace.token': hash.replace('#token=', ''),
      'millrace.refreshing': '{"interval":1,"window":60}',
    };
    await tab.page.addInitScript((items) => Object.assign(localStorage, items), stored);
    await tab.page.goto(`${origin}/#/${path}`);
  }

  it('shows no data without the token, and takes the token out of the address', async () => {
    await tab.page.goto(web.origin);
    await sees(tab.page.locator('main'), 'needs the console’s token');
    expect(await tab.page.locator('body').textContent()).not.toContain('orders');

    await tab.page.goto(web.url);
    await sees(tab.page.locator('main'), 'No runs yet');
    expect(tab.page.url()).toBe(`${web.origin}/#/`);
    await tab.page.reload();
    await sees(connection(), 'Live');
  });

  it('uploads a dropped file, marks the bottleneck, moves the counts and downloads the result', async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    stack.outside.answer = () => released;
    const content = toJsonLines(orders(40).map((order) => ({ ...order, ask: order.id % 10 === 0 })));
    await open();
    await sees(role('group', 'Stage check'), '0 in');

    const dataTransfer = await tab.page.evaluateHandle((body) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([body], 'dropped.jsonl'));
      return transfer;
    }, content);
    await tab.page.dispatchEvent('main', 'drop', { dataTransfer });
    await sees(role('group', 'Stage check'), 'Bottleneck');
    await sees(role('group', 'Read'), 'Read40');
    await sees(role('group', 'Output orders.jsonl'), 'jsonl0 records');

    release();
    await sees(role('group', 'Stage check'), '40 in40 out');
    await sees(role('group', 'Output orders.jsonl'), '40 records');
    await eventually(async () => expect(await role('figure', 'Throughput').textContent()).toMatch(/check [1-9]/));

    await role('link', 'Open run').click();
    const [download] = await Promise.all([
      tab.page.waitForEvent('download'),
      role('button', 'Download orders.jsonl').click(),
    ]);
    expect(download.suggestedFilename()).toBe('orders.jsonl');
    expect(await text(await download.createReadStream())).toBe(content);
  });

  it('decides one record by keyboard and the rest together, keeping who, when and why', async () => {
    const runId = await stack.start(orders(3, { hold: true, note: MARKUP }), { name: 'held.jsonl' });
    await open('approvals');
    await sees(role('region', 'Approvals'), 'Select all 3');
    await sees(role('region', 'Approvals'), MARKUP);

    await role('button', 'Reject line 2 of held.jsonl').press('Enter');
    await role('textbox', 'Comment (optional)').waitFor();
    await tab.page.keyboard.type('<b>bold\n');
    await sees(tab.page.locator('main'), '1 record rejected.');
    await role('checkbox', 'Select all 2').check();
    await role('button', 'Approve selected').click();
    await role('button', 'Approve').click();
    await sees(tab.page.locator('main'), 'Nothing waits for approval');

    expect(await stack.client.wait(runId)).toMatchObject({ rejected: 1, outputs: { orders: { records: 2 } } });
    const { decision } = (await stack.client.trace(runId, 2)).events.find(({ kind }) => kind === 'decided');
    const by = await stack.client.identity();
    expect(decision).toMatchObject({ outcome: 'rejected', by, comment: '<b>bold' });

    await tab.page.goto(`${web.origin}/#/runs/${runId}/decisions`);
    const when = new Date(decision.at).toLocaleString('sv-SE');
    await sees(role('list', 'Decisions'), `rejectedby ${by} at ${when}Trace<b>bold`);
    await expectNoMarkup();
  });

  it('takes a reply for the records that want one, and keeps listing one whose reply is refused', async () => {
    const runId = await stack.start([
      { id: 1, hold: 'reply' },
      { id: 2, hold: true },
    ]);
    async function approveWith(reply) {
      await role('textbox', 'Reply (JSON)').fill(reply);
      await role('button', 'Approve').click();
    }
    await open('approvals');
    await role('checkbox', 'Select all 2').check();
    await role('button', 'Approve selected').click();
    await approveWith('nine');
    await sees(tab.page.getByRole('dialog'), 'The reply is not JSON.');
    await approveWith(JSON.stringify('x'.repeat(200_000)));
    await sees(
      tab.page.locator('main'),
      '1 record not decided: A reply can have at most 200000 bytes. 1 record approved.',
    );

    await tab.page.getByRole('button', { name: 'Approve line 1' }).click();
    await approveWith('{"hour": 9}');
    expect((await stack.results(runId)).orders).toEqual([
      { id: 1, hold: 'reply', reply: { hour: 9 } },
      { id: 2, hold: true },
    ]);
  });

  it('shows HTML in a file’s name, a rejected row and its reason as text, and traces the row', async () => {
    const records = [...orders(30), { id: 31, refuse: `No: ${MARKUP}`, [MARKUP]: MARKUP }];
    await open('runs');
    const file = { name: '<b>bold.jsonl', mimeType: 'text/plain', buffer: Buffer.from(toJsonLines(records)) };
    await tab.page.locator('input[type=file]').setInputFiles(file);
    await role('link', file.name).click();
    await role('link', 'Rejected 1').click();

    await sees(role('list', 'The rejected rows'), `Line 31checkNo: ${MARKUP}`);
    await sees(tab.page.locator('dt'), MARKUP);
    await expectNoMarkup();
    await role('link', 'Trace line 31').click();
    await sees(role('list', 'Trace'), `checkRejected: No: ${MARKUP}`);
    await expectNoMarkup();
  });

  it('lists the rejected rows of an open run in pages, searches them, and cancels the run', async () => {
    const refused = orders(52).map(({ id }) => ({ id, refuse: `Order ${id} is void.` }));
    const runId = await stack.start([...refused, { hold: true }]);
    await stack.client.wait(runId, { orWaiting: true });
    await open(`runs/${runId}/rejected`);

    await role('button', 'Next').click();
    await sees(role('navigation', 'Pages'), '51 to 52');
    await role('searchbox', 'Reason or value').fill('order 7 IS');
    await eventually(async () =>
      expect(await tab.page.locator('.reason').allTextContents()).toEqual(['Order 7 is void.']),
    );

    await role('button', 'Cancel run').click();
    await tab.page.getByRole('dialog').getByRole('button', { name: 'Cancel run' }).click();
    await sees(tab.page.locator('main'), `Cancelled by ${await stack.client.identity()}.`);
  });

  it('shows why a row failed, and redrives it', async () => {
    stack.outside.answer = () => ({ error: 'The warehouse is down.' });
    const runId = await stack.start([...orders(5), { id: 6, ask: true }]);
    await open(`runs/${runId}/failed`);
    await sees(role('list', 'The failed rows'), 'The warehouse is down.');

    stack.outside.answer = () => ({});
    await role('button', 'Redrive').click();
    await tab.page.getByRole('dialog').getByRole('button', { name: 'Redrive' }).click();
    await sees(tab.page.locator('.title'), `succeeded${runId}Revision 2`);
    await sees(tab.page.locator('main'), 'No failed rows');
  });

  it('says when the connection drops, reconnects by itself, and shows what it missed', async () => {
    const sockets = [];
    let down = false;
    await tab.page.routeWebSocket(/\/live/, (socket) => {
      if (down) return socket.close({ code: 1011 });
      sockets.push(socket, socket.connectToServer());
    });
    await open('runs');
    await sees(connection(), 'Live');

    down = true;
    await Promise.all(sockets.map((socket) => socket.close({ code: 1011 })));
    await sees(connection(), 'Reconnecting');
    await stack.run(orders(1), { name: 'missed.jsonl' });
    await sees(tab.page.locator('main'), 'The connection to the console is lost.');

    down = false;
    await sees(role('region', 'Runs'), 'missed.jsonl');
    await sees(connection(), 'Live');
  });

  it('gives up on a connection that has gone silent', async () => {
    let silenced = 0;
    await tab.page.routeWebSocket(/\/live/, (socket) => {
      if (silenced++ > 0) socket.connectToServer();
    });
    await tab.page.clock.install();
    await open('runs');
    await eventually(() => expect(silenced).toBeGreaterThan(0));

    await tab.page.clock.fastForward(11_000);
    await sees(connection(), 'Live');
  });

  it('keeps the chosen charts and refreshing, and tells the time by the server’s clock', async () => {
    await tab.page.clock.setFixedTime(0);
    await tab.page.goto(web.url);
    await role('button', 'CPU').click();
    await role('combobox', 'Interval').selectOption('1');
    await role('combobox', 'Window').selectOption('60');

    await tab.page.goto('about:blank');
    const snapshots = [];
    tab.page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => snapshots.push(payload)));
    await tab.page.goto(web.origin);
    await role('figure', 'Memory').waitFor();

    const { series } = JSON.parse(snapshots[0]);
    expect([series.times[1] - series.times[0], series.times.at(-1) - series.times[0]]).toEqual([1, 60]);
    const shown = await tab.page.locator('header time').textContent();
    expect(snapshots.map((snapshot) => new Date(JSON.parse(snapshot).now).toLocaleTimeString('en-GB'))).toContain(
      shown,
    );
    expect(await role('figure', 'CPU').count()).toBe(0);
  });

  it('follows a new client, draws an unknown kind of stage, and says when the pipeline cannot be read', async () => {
    const other = await startConsole({ client: stack.client, port: 0 });
    const client = await connect({ stack: stack.stackName, aws: stack.cloud.clientConfig });
    client.deployment.graph[1][1] = 'sieve';
    try {
      await stack.client.pause(['review']);
      await open('', other);
      other.setClient(client);
      await sees(role('group', 'Stage check'), 'checksieve');
      await sees(role('group', 'Stage review'), 'Paused');

      client.deployment.graph.push(['gone', 'stage']);
      other.setClient(client);
      await sees(tab.page.getByRole('alert'), 'The pipeline cannot be read.');
    } finally {
      await Promise.all([other.close(), stack.client.resume(['review'])]);
    }
  });
});
