import { execFile } from 'node:child_process';
import { readFile, realpath } from 'node:fs/promises';
import { format, parse, resolve, sep } from 'node:path';
import { promisify } from 'node:util';
import { checkClaimedSize } from '../raster-file.js';
import { openTemporaryFile } from '../temporary-file.js';

const run = promisify(execFile);

const TIFF_OPTIONS = ['-of', 'GTiff', '-co', 'TILED=YES', '-co', 'BIGTIFF=IF_SAFER'];
/** Keeps a mask inside the one output file. */
const INTERNAL_MASK = ['--config', 'GDAL_TIFF_INTERNAL_MASK', 'YES'];
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

function quoted(path: string): string {
  const safe = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./-]+$/.test(safe) ? safe : `'${safe.replaceAll("'", "'\\''")}'`;
}

function commandFor(path: string): string {
  const { dir, name } = parse(path);
  const target = format({ dir, name: `${name}-converted`, ext: '.tif' });
  return `gdal_translate -co TILED=YES -co COMPRESS=DEFLATE -co BIGTIFF=IF_SAFER ${quoted(path)} ${quoted(target)}`;
}

/** An absolute path is never an option or a driver's prefix, and "/./vsicurl" is not a virtual file. */
async function literalPath(path: string): Promise<string> {
  const absolute = resolve(await realpath(parse(path).dir || '.'), parse(path).base);
  return absolute.startsWith(`${sep}vsi`) ? `${sep}.${absolute}` : absolute;
}

function firstError(stderr: string): string | undefined {
  return /^ERROR \d+: (.*?)\.?\s*$/m.exec(stderr)?.[1];
}

/** Converts a file to a temporary GeoTIFF, and returns its descriptor. `what` says why GDAL is needed. */
export async function translateWithGdal(path: string, what: string, signal?: AbortSignal): Promise<number> {
  const source = await literalPath(path);
  const translate = async (args: readonly string[]): Promise<void> => {
    const { stderr, code } = await run('gdal_translate', ['-q', ...args], {
      maxBuffer: MAX_OUTPUT_BYTES,
      signal,
    }).then(
      (output) => ({ ...output, code: 0 }),
      (error: { stderr?: string; code?: number | string }) => ({
        ...error,
        code: error.code ?? 'a signal',
      }),
    );
    if (code === 'ENOENT') {
      throw new Error(
        `it is ${what}, so it needs GDAL. Put gdal_translate on the PATH, or convert it elsewhere with: ${commandFor(path)}`,
      );
    }
    // Some drivers report pixels that they could not read, and exit with 0 all the same.
    const cause = firstError(stderr ?? '') ?? (code === 0 ? undefined : `it ended with ${code}`);
    if (cause) throw new Error(`it is ${what}, and gdal_translate could not read it: ${cause}.`);
  };

  return openTemporaryFile('converted.tif', async (target) => {
    // A VRT holds no pixels, so it tells the size before the disk can fill.
    await translate(['-of', 'VRT', source, `${target}.vrt`]);
    const description = await readFile(`${target}.vrt`, 'utf8');
    const [, width, height] = /rasterXSize="(\d+)" rasterYSize="(\d+)"/.exec(description) ?? [];
    checkClaimedSize(Number(width), Number(height), description.split('<VRTRasterBand ').length - 1);
    await translate([...INTERNAL_MASK, ...TIFF_OPTIONS, source, target]);
  });
}

/** For a file that may be a document or vectors. Undefined if GDAL finds georeferenced imagery in it. */
export async function whyNotImagery(path: string): Promise<string | undefined> {
  try {
    const args = ['-q', '-of', 'VRT', await literalPath(path), '/vsistdout/'];
    const { stdout } = await run('gdal_translate', args, { maxBuffer: MAX_OUTPUT_BYTES });
    return /<(GeoTransform|GCPList)\b/.test(stdout) ? undefined : 'it does not say where it lies.';
  } catch (error) {
    const { code, stderr = '' } = error as { code?: unknown; stderr?: string };
    if (code === 'ENOENT') return 'if it holds imagery, put gdal_translate on the PATH.';
    return `GDAL finds no single raster in it (${firstError(stderr) ?? stderr.split('\n')[0]}).`;
  }
}
