import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium } from 'playwright-core';

export function launchChromium() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((dir) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(dir, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('These tests need chromium on PATH.');
  return chromium.launch({ executablePath, args: ['--disable-quic', '--disable-sync'] });
}

/** A tab that can reach only loopback. `faults` gets its script errors, and what it tried to load from elsewhere. */
export async function openTab(browser: Browser, options?: BrowserContextOptions) {
  const page = await browser.newPage(options);
  const faults: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    if (/Content Security Policy|Trusted/.test(message.text())) faults.push(message.text());
  });
  await page.route(
    (url) => url.hostname !== '127.0.0.1',
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  return { page, faults };
}
