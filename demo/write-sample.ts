import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Point } from '../geo/box.js';
import { utmCrs } from '../geo/utm.js';
import type { Bitmap } from '../raster/bitmap.js';
import { sharp } from '../raster/sharp.js';
import { CREEK, LAKES, SAMPLE_BOX, SAMPLE_ZONE, SIDE_METRES, SUMMITS, VILLAGE } from './landmarks.js';
import { paintPhotos } from './photo.js';
import { buildTerrain } from './terrain.js';
import { drawTopo } from './topo.js';

export { SAMPLE_BOX };

interface SampleLayer {
  readonly name: 'DOQ' | 'DRG';
  readonly title: string;
  readonly abstract: string;
  readonly srs: string;
  readonly files: string[];
  readonly lossless: boolean;
  readonly timeUnit?: 'year';
}

interface SamplePlace {
  readonly name: string;
  readonly kind: 'Lake' | 'Summit' | 'Populated Place' | 'Stream';
  readonly lonLat: Point;
}

const SRS = 'EPSG:26911';

function placesOf(
  kind: SamplePlace['kind'],
  features: readonly { name?: string; centre: Point }[],
): SamplePlace[] {
  return features.flatMap(({ name, centre: [east, south] }) => {
    const lonLat = utmCrs(SAMPLE_ZONE).toLonLat([SAMPLE_BOX.minX + east, SAMPLE_BOX.maxY - south]);
    return name ? [{ name, kind, lonLat }] : [];
  });
}

/** The invented names that are lettered on the topographic layer. */
export const SAMPLE_PLACES: readonly SamplePlace[] = [
  ...placesOf('Lake', LAKES),
  ...placesOf('Summit', SUMMITS),
  ...placesOf('Populated Place', [VILLAGE]),
  ...placesOf('Stream', [CREEK]),
];

/** An uncompressed TIFF, which is the quickest to write and to import, and its world file. */
async function writeImage(stem: string, { data, width, height }: Bitmap): Promise<string> {
  const metresPerPixel = SIDE_METRES / width;
  const firstCentre = [SAMPLE_BOX.minX + metresPerPixel / 2, SAMPLE_BOX.maxY - metresPerPixel / 2];
  await sharp(data, { raw: { width, height, channels: 4 } })
    .removeAlpha()
    .tiff({ compression: 'none' })
    .toFile(`${stem}.tif`);
  await writeFile(`${stem}.tfw`, `${[metresPerPixel, 0, 0, -metresPerPixel, ...firstCentre].join('\n')}\n`);
  return `${stem}.tif`;
}

/** Writes three pictures of one invented landscape into the folder: about 120 MB, the same on every run. */
export async function writeSample(folder: string): Promise<SampleLayer[]> {
  await mkdir(folder, { recursive: true });
  const terrain = buildTerrain();
  const { earlier, later } = paintPhotos(terrain);
  return [
    {
      name: 'DOQ',
      title: 'Synthetic aerial photo',
      abstract:
        'Generated pictures of an invented landscape in two years, at 1 m and 2 m per pixel. They do not show the real ground.',
      srs: SRS,
      files: [
        await writeImage(join(folder, 'synthetic-photo-2020-08-31'), later),
        await writeImage(join(folder, 'synthetic-photo-1998-09-14'), earlier),
      ],
      timeUnit: 'year',
      lossless: false,
    },
    {
      name: 'DRG',
      title: 'Synthetic topographic map',
      abstract:
        'A generated map of an invented landscape, at 2 m per pixel with contours every 10 m. It does not show the real ground.',
      srs: SRS,
      files: [await writeImage(join(folder, 'synthetic-topo'), drawTopo(terrain))],
      lossless: true,
    },
  ];
}
