import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { eventually } from '../../support/use-pipeline.ts';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const folders = (process.env.PATH ?? '').split(delimiter);
const candidates = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));

export const BROWSER = process.env.CHROMIUM || [...candidates, chromium.executablePath()].find(existsSync);

/** Gives each test a fresh page, which must throw nothing, break no policy and ask no other host. */
export function useBrowser() {
  const tab = { page: undefined };
  let browser;
  let faults;

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: BROWSER, args: ['--disable-gpu', '--disable-quic'] });
  });

  beforeEach(async () => {
    faults = [];
    tab.page = await browser.newPage();
    tab.page.setDefaultTimeout(90_000);
    tab.page.on('pageerror', (error) => faults.push(error.message));
    tab.page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    tab.page.on('request', (request) => new URL(request.url()).hostname !== '127.0.0.1' && faults.push(request.url()));
  });

  afterEach(async () => {
    await tab.page.close();
    expect(faults).toEqual([]);
  });

  afterAll(() => browser?.close());
  return tab;
}

/** Waits until the element's text holds `text`. */
export function sees(locator, text) {
  return eventually(async () => expect((await locator.allTextContents()).join('\n')).toContain(text));
}
