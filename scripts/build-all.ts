import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { buildDeclarations } from './build-declarations.js';

/** Each is compiled file for file, so a path in dist/ is the path of its source. */
const PRODUCT_FOLDERS = [
  'cli',
  'library',
  'demo',
  'server',
  'operations',
  'export',
  'capabilities',
  'ingest',
  'render',
  'gazetteer',
  'sources',
  'tilestore',
  'raster',
  'geo',
  'runtime',
];
const DEVELOPMENT_FOLDERS = ['test', 'bench'];
export const WATCHED_FOLDERS: readonly string[] = [
  ...PRODUCT_FOLDERS,
  ...DEVELOPMENT_FOLDERS,
  'viewer',
  'migrations',
];

const KERNEL_SOURCES = join('raster', 'assembly');
const KERNEL = 'dist/raster/kernel.wasm';
/** The font's package holds 6 MB. These 180 kB of it ship. */
const FONT_FILES = [
  'inter-latin-400-normal.woff2',
  'inter-latin-600-normal.woff2',
  'inter-latin-600-normal.woff',
  ...['latin', 'latin-ext', 'cyrillic', 'greek', 'vietnamese'].map(
    (script) => `inter-${script}-400-normal.woff`,
  ),
];

const packagePath = createRequire(import.meta.url).resolve;

export function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

async function compile(options: BuildOptions): Promise<string[]> {
  return Object.keys((await build({ ...options, logLevel: 'warning', metafile: true })).metafile.outputs);
}

/** The slow step, so it is skipped while its sources are unchanged. */
function compileKernel(): string {
  const builtAt = existsSync(KERNEL) ? statSync(KERNEL).mtimeMs : 0;
  if (filesIn(KERNEL_SOURCES).some((path) => statSync(path).mtimeMs >= builtAt)) {
    const inputs = ['--config', join(KERNEL_SOURCES, 'asconfig.json'), join(KERNEL_SOURCES, 'kernel.ts')];
    execFileSync(process.execPath, [packagePath('assemblyscript/bin/asc.js'), ...inputs], {
      stdio: 'inherit',
    });
  }
  return KERNEL;
}

function copyFont(name: string): string {
  const target = join('dist', 'fonts', name);
  mkdirSync(join('dist', 'fonts'), { recursive: true });
  copyFileSync(packagePath(`@fontsource/inter/files/${name}`), target);
  return target;
}

/** Leaves in dist/ what the sources give, and nothing else. */
export async function buildAll({ withTests }: { readonly withTests: boolean }): Promise<void> {
  const modules = [...PRODUCT_FOLDERS, ...(withTests ? DEVELOPMENT_FOLDERS : [])]
    .flatMap(filesIn)
    .filter((path) => path.endsWith('.ts') && !path.startsWith(KERNEL_SOURCES));
  const outputs = [
    ...(await compile({
      entryPoints: modules,
      outbase: '.',
      outdir: 'dist',
      target: 'node20',
      sourcemap: true,
    })),
    ...(await compile({
      entryPoints: filesIn('viewer/public'),
      outbase: 'viewer/public',
      outdir: 'dist/viewer',
      bundle: true,
      minify: true,
      format: 'esm',
      target: 'es2022',
      loader: { '.html': 'copy', '.svg': 'copy' },
    })),
    ...buildDeclarations(),
    compileKernel(),
    ...FONT_FILES.map(copyFont),
  ];
  const current = new Set(outputs.map((path) => resolve(path)));
  for (const path of filesIn('dist')) if (!current.has(resolve(path))) rmSync(path);
}
