// Lets `npm start` and `npm test` work on a fresh clone. It runs before any package is there.
const { execSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { packages } = require('../package-lock.json');

const root = join(__dirname, '..');

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  try {
    const { version } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    return version === packages[folder].version;
  } catch {
    return false;
  }
}

const { dependencies, devDependencies } = packages[''];
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error('Installing dependencies.');
  try {
    execSync('npm install --include=dev --no-save', { cwd: root, stdio: ['ignore', 2, 2] });
  } catch {
    // npm has said why.
    process.exitCode = 1;
  }
}
