import { readdirSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';
import t from 'tap';

const wordsOf = (text) =>
  text
    .replace(/&(amp|lt|gt);/g, ' ')
    .match(/\w+/g)
    .join(' ');

t.test('the page of licences has that of every package in the bundle', async (t) => {
  const { metafile } = await build({
    entryPoints: ['viewer/public/main.ts'],
    bundle: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  const folders = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  t.ok(folders.some((folder) => folder.endsWith('/ol')));
  const page = wordsOf(readFileSync('viewer/public/licences.html', 'utf8'));
  for (const folder of new Set([...folders, 'node_modules/@fontsource/inter'])) {
    const name = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    t.ok(
      page.includes(wordsOf(readFileSync(`${folder}/${name}`, 'utf8'))),
      folder.split('node_modules/').at(-1),
    );
  }
});
