import sharp from 'sharp';
import t from 'tap';
import { mapUrl } from '../../support/map-server.js';
import { exceptionIn, readXml } from '../../support/ogc-xml.js';
import { coloursOf, decode, difference } from '../../support/pictures.js';
import {
  addFlatLayer,
  EMPTY_BOX,
  HALF_BOX,
  PHOTO_BOX,
  PHOTO_VIEW,
  servePhoto,
} from '../../support/protocol-layers.js';

const { get, picture } = await servePhoto(t, {
  addMore: (store) => addFlatLayer(store, 'Glass', [200, 100, 0, 128]),
});
const urlOf = (FORMAT, more) => mapUrl({ ...PHOTO_VIEW, BBOX: HALF_BOX, FORMAT, ...more });
const isRightHalf = (column) => column >= 216;

/** The names, what sharp takes the answer for, and the mean error that the format may add. */
const FORMATS = [
  [['image/png', 'image/png24', 'image/png32', 'image/png; mode=32bit', 'PNG'], 'png', 0],
  [['image/png; mode=8bit', 'image/png;mode=8bit', 'image/png8'], 'png', 5],
  [['image/jpeg', 'image/jpg', 'IMAGE/JPEG'], 'jpeg', 2],
  [['image/webp'], 'webp', 2],
  [['image/gif'], 'gif', 5],
  [['image/tiff', 'image/geotiff', 'image/tiff; application=geotiff'], 'tiff', 0],
  [['image/svg+xml', 'image/svg'], 'svg', 2],
];

for (const [names, kind, meanError] of FORMATS) {
  t.test(names[0], async (t) => {
    const { rawPayload } = await get(urlOf(names[0]));
    t.equal((await sharp(rawPayload).metadata()).format, kind);
    t.ok(difference(await decode(rawPayload), await picture(urlOf('image/png'))).mean <= meanError);
    for (const name of names) {
      const response = await get(urlOf(name));
      t.ok(response.headers['content-type'] === names[0] && response.rawPayload.equals(rawPayload), name);
    }
    const alphasOf = (colours) => [...new Set(colours.map((colour) => colour.split(',')[3]))];
    const transparent = await picture(urlOf(names[0], { TRANSPARENT: 'TRUE' }));
    t.same(alphasOf(coloursOf(transparent, (column) => column < 200)), ['255']);
    t.same(alphasOf(coloursOf(transparent, isRightHalf)), [kind === 'jpeg' ? '255' : '0']);
    if (['png', 'gif', 'tiff'].includes(kind))
      t.same(
        coloursOf(await picture(urlOf(names[0], { BGCOLOR: '0xFEFFFF' })), isRightHalf),
        ['254,255,255,255'],
        'an exact background',
      );
  });
}

t.test('the capabilities list these formats, and the mixed one', async (t) => {
  const listed = readXml((await get('/wms?REQUEST=GetCapabilities')).body)
    .first('GetMap')
    .texts('Format');
  t.same(
    listed.toSorted(),
    [...FORMATS.map(([[name]]) => name), 'application/pdf', 'image/vnd.jpeg-png', 'image/x-jpegorpng'].sort(),
  );
});

t.test('full, partial and empty maps have one PNG colour type and depth', async (t) => {
  const [RGB, PALETTE, RGBA] = [2, 3, 6];
  for (const [format, TRANSPARENT, colourType] of [
    ['image/png', 'FALSE', RGB],
    ['image/png', 'TRUE', RGBA],
    ['image/png8', 'FALSE', PALETTE],
    ['image/png8', 'TRUE', PALETTE],
  ]) {
    for (const BBOX of [PHOTO_BOX, HALF_BOX, EMPTY_BOX])
      t.same(
        [...(await get(urlOf(format, { BBOX, TRANSPARENT }))).rawPayload.subarray(24, 26)],
        [8, colourType],
      );
  }
});

t.test('the mixed format is PNG only where something shows through', async (t) => {
  for (const format of ['image/vnd.jpeg-png', 'image/x-jpegorpng']) {
    for (const [BBOX, TRANSPARENT, kind] of [
      [PHOTO_BOX, 'TRUE', 'jpeg'],
      [HALF_BOX, 'TRUE', 'png'],
      [HALF_BOX, 'FALSE', 'jpeg'],
    ]) {
      const { headers, rawPayload } = await get(urlOf(format, { BBOX, TRANSPARENT }));
      t.same([headers['content-type'], (await sharp(rawPayload).metadata()).format], [`image/${kind}`, kind]);
    }
  }
});

t.test('a translucent pixel keeps its colour', async (t) => {
  for (const format of ['image/png', 'image/png8', 'image/webp', 'image/tiff']) {
    const data = (await picture(urlOf(format, { LAYERS: 'Glass', TRANSPARENT: 'TRUE' }))).at(100, 100);
    t.ok(difference({ data }, { data: [200, 100, 0, 128] }).max <= 3, `${format}: ${data}`);
  }
});

t.test('SVG embeds the imagery alone, and draws the grid as vectors that match the PNG', async (t) => {
  const request = { STYLES: 'UtmGrid_Black', TRANSPARENT: 'TRUE' };
  const { body, rawPayload } = await get(urlOf('image/svg+xml', request));
  const svg = readXml(body);
  const embedded = Buffer.from(svg.first('image').attributes['xlink:href'].split(',')[1], 'base64');
  t.equal(
    difference(await decode(embedded), await picture(urlOf('image/png', { TRANSPARENT: 'TRUE' }))).max,
    0,
  );
  t.ok(svg.all('path').length > 8);
  const png = await picture(urlOf('image/png', request));
  t.ok(difference(await decode(rawPayload), png).mean < difference(await decode(embedded), png).mean / 3);
});

t.test('GeoTIFF refuses a system that it cannot name', async (t) => {
  t.match(exceptionIn((await get(urlOf('image/tiff', { SRS: 'EPSG:102003' }))).body), {
    code: 'InvalidFormat',
    message: 'GeoTIFF has no code for EPSG:102003. Ask for PNG',
  });
});
