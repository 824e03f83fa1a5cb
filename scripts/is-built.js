// Exits 0 if `prepare` has nothing to do. In a clone, npx runs it again before the first command, which would take half a minute.
import { existsSync } from 'node:fs';

process.exitCode = process.env.npm_command === 'exec' && existsSync('dist/cli/main.js') ? 0 : 1;
