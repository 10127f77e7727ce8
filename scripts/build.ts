// npm run build
import { buildAll } from './build-all.js';

await buildAll({ withTests: process.argv.includes('--with-tests') });
