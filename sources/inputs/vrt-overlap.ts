// Keeps a VRT and the files that it names from both being imported.
import { basename, dirname, resolve } from 'node:path';
import { parseXmlRoot } from '../gdal-metadata.js';
import { isRemote } from '../remote/address.js';
import { readTextFile } from '../text-file.js';
import { withLocalFile } from './local-file.js';

async function namesIn(xml: string): Promise<string[]> {
  const elements = xml.match(/<(SourceFilename|SourceDataset)\b[^<]*<\/\1>/g) ?? [];
  return Promise.all(elements.map(async (element) => (await parseXmlRoot(element))?.text.trim() ?? ''));
}

function keepsBandOrder(xml: string): boolean {
  const bands = xml.split('</VRTRasterBand>');
  return bands.every(
    (band, index) => Number(/<SourceBand>(\d+)</.exec(band)?.[1] ?? index + 1) === index + 1,
  );
}

/** A mosaic's files are better imported one by one. Any other VRT adds something: a position, or a stack of bands. */
export async function withoutVrtOverlap(
  paths: readonly string[],
  passOver: (path: string, why: string) => void,
): Promise<string[]> {
  const pathByResolved = new Map(paths.map((path) => [resolve(path), path]));
  const dropped = new Set<string>();
  const drop = (path: string, why: string): void => {
    if (!dropped.has(path)) passOver(path, why);
    dropped.add(path);
  };
  for (const vrt of paths.filter((path) => /\.vrt$/i.test(path) && !isRemote(path))) {
    const xml = await withLocalFile(vrt, readTextFile).catch(() => '');
    const [all, ofFirstBand] = await Promise.all(
      [xml, xml.split('</VRTRasterBand>')[0]].map((part) => namesIn(part).catch(() => [])),
    );
    const own = all.flatMap((name) => pathByResolved.get(resolve(dirname(vrt), name)) ?? []);
    if (own.length === all.length && new Set(ofFirstBand).size > 1 && keepsBandOrder(xml))
      drop(vrt, 'the files that it joins are imported. If it corrects them, name it alone.');
    else for (const path of own) drop(path, `it is imported through ${basename(vrt)}.`);
  }
  return paths.filter((path) => !dropped.has(path));
}
