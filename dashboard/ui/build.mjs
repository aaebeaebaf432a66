// Bundles the browser's code into dist/dashboard/assets.

import path from 'node:path';
import { build } from 'esbuild';

await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: { app: 'main.tsx', icon: 'icon.svg' },
  outdir: path.join(import.meta.dirname, '../../dist/dashboard/assets'),
  loader: { '.svg': 'copy' },
  banner: { js: '/*! Includes Preact, under the MIT License: Copyright (c) 2015-present Jason Miller */' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox125', 'safari17.5'],
  logLevel: 'warning',
});
