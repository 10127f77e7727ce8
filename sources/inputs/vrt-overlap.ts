// Keeps a VRT and the files that it names from both being imported.
import { basename, dirname, resolve } from 'node:path';
import { parseXmlRoot } from '../gdal-metadata.js';
import type { ReadContext } from '../read-context.js';
import { readTextFile } from '../text-file.js';
import type { Input } from './input.js';
import { withLocalFiles } from './local-files.js';

const END_OF_BAND = '</VRTRasterBand>';

/** A VRT that cannot be parsed names nothing. It is reported when it is opened. */
async function namesIn(xml: string): Promise<string[]> {
  const elements = xml.match(/<(SourceFilename|SourceDataset)\b[^<]*<\/\1>/g) ?? [];
  const names = elements.map(async (element) => (await parseXmlRoot(element))?.text.trim() ?? '');
  return Promise.all(names).catch(() => []);
}

function keepsBandOrder(xml: string): boolean {
  const bands = xml.split(END_OF_BAND);
  return bands.every(
    (band, index) => Number(/<SourceBand>(\d+)</.exec(band)?.[1] ?? index + 1) === index + 1,
  );
}

async function isPlainMosaic(xml: string): Promise<boolean> {
  const [firstBand] = xml.split(END_OF_BAND);
  return new Set(await namesIn(firstBand)).size > 1 && keepsBandOrder(xml);
}

/** A mosaic's files are better imported one by one. Any other VRT adds something: a position, or a stack of bands. */
export async function withoutVrtOverlap(
  inputs: readonly Input[],
  context: ReadContext,
  passOver: (input: Input, why: string) => void,
): Promise<Input[]> {
  const inputByPath = new Map(inputs.map((input) => [resolve(input.text), input]));
  const dropped = new Set<string>();
  const drop = (input: Input, why: string): void => {
    if (!dropped.has(input.text)) passOver(input, why);
    dropped.add(input.text);
  };
  for (const vrt of inputs) {
    if (vrt.kind === 'remote' || !/\.vrt$/i.test(vrt.text)) continue;
    const xml = await withLocalFiles(vrt, context, ([{ path }]) => readTextFile(path)).catch(() => '');
    const names = await namesIn(xml);
    const named = names.flatMap((name) => inputByPath.get(resolve(dirname(vrt.text), name)) ?? []);
    if (named.length === names.length && (await isPlainMosaic(xml))) {
      drop(vrt, 'the files that it joins are imported. If it corrects them, name it alone.');
      continue;
    }
    for (const input of named) drop(input, `it is imported through ${basename(vrt.text)}.`);
  }
  return inputs.filter(({ text }) => !dropped.has(text));
}
