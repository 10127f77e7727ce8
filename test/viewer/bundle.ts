import { build } from 'esbuild';

/** The viewer ships as one bundle, so a test bundles the module that it wants. */
export async function importViewer(path) {
  const { outputFiles } = await build({
    entryPoints: [`viewer/${path}.ts`],
    bundle: true,
    format: 'esm',
    write: false,
  });
  return import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`);
}
