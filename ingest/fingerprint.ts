// Hashes that tell whether a layer has a file already. Stores keep them, so their recipes are fixed.
import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { partsOf } from '../sources/inputs/band-scenes.js';
import { inputFilesOf } from '../sources/inputs/input-files.js';
import { parseAuxXml, statesNothing } from '../sources/sidecars/aux-xml.js';
import { findSidecars } from '../sources/sidecars/find-sidecars.js';
import type { SourceImage } from '../sources/source-image.js';
import type { SourceOptions } from '../sources/source-options.js';
import { readTextFile } from '../sources/text-file.js';

/** The options that change what a file becomes. */
export interface FileOptions extends Omit<SourceOptions, 'layerStretch'> {
  readonly lossless?: boolean;
  readonly link?: boolean;
  /** It overrides the file's own. */
  readonly date?: string;
}

export interface Fingerprint {
  /** Of the bytes of the file and its sidecars. The first is the one to store; format 2 stored one of the others. */
  readonly contentHashes: readonly string[];
  readonly optionsHash: string;
  /** Of all the inputs but the sidecars that are text. */
  readonly pixelDigests: readonly Buffer[];
}

const CHUNK_BYTES = 1 << 20;

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EACCES: 'this user may not read it. Check its permissions.',
};

async function hashFile(path: string): Promise<Buffer> {
  const hash = createHash('sha256');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const file = await open(path);
  try {
    for (let read = await file.read(chunk); read.bytesRead > 0; read = await file.read(chunk)) {
      hash.update(chunk.subarray(0, read.bytesRead));
    }
  } finally {
    await file.close();
  }
  return hash.digest();
}

function hashOf(parts: readonly (Buffer | string)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

/** Such as the statistics that gdalinfo and QGIS leave. A malformed one is reported when the file is opened. */
async function isIrrelevant(auxXml: string): Promise<boolean> {
  return readTextFile(auxXml)
    .then(parseAuxXml)
    .then(statesNothing, () => false);
}

/**
 * An option that is not given leaves the hashes as they were before it existed. `identity` stands for the bytes of a
 * file that is not to be read whole.
 */
export async function fingerprintOf(
  path: string,
  options: FileOptions,
  identity?: object,
): Promise<Fingerprint> {
  const digests: [path: string, digest: Buffer][] = [];
  for (const input of await inputFilesOf(path, options)) {
    if (identity && partsOf(path).includes(input)) {
      digests.push([input, Buffer.from(JSON.stringify(identity))]);
      continue;
    }
    const digest = await hashFile(input).catch((error: NodeJS.ErrnoException) => {
      const cause = READ_FAILURES[error.code ?? ''] ?? `it cannot be read (${error.code}).`;
      throw new Error(input === path ? cause : `${input}: ${cause}`);
    });
    digests.push([input, digest]);
  }
  const digestsWithout = (...paths: (string | undefined)[]): Buffer[] =>
    digests.filter(([input]) => !paths.includes(input)).map(([, digest]) => digest);
  const { world, prj, auxXml, qgisPoints, mapInfoTab, oziMap } = await findSidecars(partsOf(path)[0]);
  const pointFiles = [qgisPoints, mapInfoTab, oziMap];
  const idleAux = auxXml && (await isIrrelevant(auxXml)) ? auxXml : undefined;
  // The contents of a clip file or a datum grid count, not the folder that they are in.
  const { clip, datumGrid } = options;
  const given = Object.entries({
    ...options,
    clip: clip && basename(clip),
    datumGrid: datumGrid && basename(datumGrid),
  })
    .filter(([, value]) => value !== undefined && value !== false)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    contentHashes: [
      ...new Set(
        [[idleAux], [idleAux, ...pointFiles], pointFiles].map((unused) => hashOf(digestsWithout(...unused))),
      ),
    ],
    optionsHash: hashOf([JSON.stringify(given)]),
    pixelDigests: digestsWithout(world, prj, auxXml, ...pointFiles),
  };
}

/** Sidecars count here only by what the importer took from them. */
export function imageHashOf(
  { pixelDigests }: Fingerprint,
  { pixelToCrs, sourceCrs, look }: SourceImage,
): string {
  return hashOf([
    ...pixelDigests,
    JSON.stringify([pixelToCrs, sourceCrs.description, look, ...(sourceCrs.bend ? [sourceCrs.bend] : [])]),
  ]);
}
