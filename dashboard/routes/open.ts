import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { HttpError } from '../http-error';
import type { OpenRoute } from '../route';

/** The browser's files are always built, also where this module runs from its source. */
const ASSETS = path.join(__dirname, __filename.endsWith('.ts') ? '../../dist/dashboard/assets' : '../assets');

function asset(id: string, file: string, contentType: string): OpenRoute {
  return {
    id,
    path: `/assets/${file}`,
    summary: `The page's ${file}`,
    contentType,
    content: () =>
      readFile(path.join(ASSETS, file), 'utf8').catch((cause: unknown) => {
        const message = `The dashboard's ${file} is missing. Run "npm run build", and keep the package out of bundles.`;
        throw new HttpError(503, 'SETUP', message, { cause });
      }),
  };
}

/** Its links are relative, so that it works under any path and behind a proxy that changes the path. */
function page(request: Request): string {
  const lastSegment = /[\w.~-]*$/.exec(new URL(request.url).pathname)?.[0];
  const assets = lastSegment ? `./${lastSegment}/assets` : './assets';
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <title>Execution Units</title>
    <link rel="icon" href="${assets}/icon.svg">
    <link rel="stylesheet" href="${assets}/app.css">
    <script type="module" src="${assets}/app.js"></script>
  </head>
  <body><noscript>The dashboard needs JavaScript.</noscript></body>
</html>
`;
}

export const OPEN_ROUTES: readonly OpenRoute[] = [
  {
    id: 'getPage',
    path: '/',
    summary: 'The page, which holds no data',
    contentType: 'text/html',
    content: page,
  },
  asset('getScript', 'app.js', 'text/javascript'),
  asset('getStyles', 'app.css', 'text/css'),
  asset('getIcon', 'icon.svg', 'image/svg+xml'),
  {
    id: 'getHealth',
    path: '/healthz',
    summary: 'Whether the process answers',
    contentType: 'text/plain',
    content: () => 'ok\n',
  },
];
