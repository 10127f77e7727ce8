import { execFileSync } from 'node:child_process';
import sharp from 'sharp';
import { coloursOf, decode } from '../../support/pictures.js';
import { CITE_LAYERS, prefixed } from './data-set.js';

const WHITE = '255,255,255,255';
const SCENE = '-0.005,-0.0025,0.005,0.0025';
const EIGHT_LAYERS = 'Forests,NamedPlaces,Lakes,Ponds,Streams,RoadSegments,DividedRoutes,Buildings';
const BLANK = 'application/vnd.ogc.se_blank';
const IN_IMAGE = 'application/vnd.ogc.se_inimage';

const besideTheLake = (column, row) => column < 25 || (column >= 150 && row < 50);
const alphasOf = (picture) => [...new Set(coloursOf(picture).map((colour) => Number(colour.split(',')[3])))];

/** The GetMap checks. Where the suite asks a person to judge the picture, these judge its pixels. */
export function mapChecks({ capabilities, getMap, map, codeOf }) {
  const root = capabilities.first('Layer');
  const formats = capabilities.first('GetMap').texts('Format');
  const typeOf = async (parameters) => (await getMap(parameters)).headers['content-type'];
  const draws = (parameters) => async (t) => t.ok(coloursOf(await map(parameters)).length > 1);
  const drawsAs = (parameters, other) => async (t) => {
    const picture = await map(parameters);
    t.ok(coloursOf(picture).length > 1);
    t.ok(picture.data.equals((await map(other)).data));
  };
  const fills = (colour, parameters, where) => async (t) =>
    t.same(coloursOf(await map(parameters), where), [colour]);
  const refuses = (code, parameters) => async (t) => t.equal(await codeOf(parameters), code);
  const refusesBox = (BBOX) => refuses('InvalidParameterValue', { BBOX });
  const hasSize = (WIDTH, HEIGHT) => async (t) =>
    t.match(await map({ WIDTH, HEIGHT }), { width: WIDTH, height: HEIGHT });
  const decodesAs = (format) => async (t) => {
    const { headers, rawPayload } = await getMap({ FORMAT: `image/${format}` });
    t.equal(headers['content-type'], `image/${format}`);
    t.match(await sharp(rawPayload).metadata(), { format, width: 200, height: 100 });
  };
  const isOpaque = (TRANSPARENT) => async (t) => t.same(alphasOf(await map({ TRANSPARENT })), [255]);
  const drawsGrid = (LAYERS, STYLES) => async (t) =>
    t.notOk((await map({ LAYERS, STYLES })).data.equals((await map({ LAYERS })).data));
  const errorHasType = (EXCEPTIONS) => async (t) => {
    for (const FORMAT of ['image/png', 'image/jpeg', 'image/gif'])
      t.equal(await typeOf({ LAYERS: 'None', EXCEPTIONS, FORMAT }), FORMAT);
  };
  const errorIsXml = (EXCEPTIONS) => async (t) =>
    t.equal(await typeOf({ LAYERS: 'None', EXCEPTIONS }), 'application/vnd.ogc.se_xml');
  const eachFormat = (TRANSPARENT) => async (t) => {
    for (const FORMAT of formats) {
      // A choice of JPEG or PNG has the type of the one that was chosen.
      const type = /jpeg.+png/.test(FORMAT) ? `image/${TRANSPARENT ? 'png' : 'jpeg'}` : FORMAT;
      const { headers, rawPayload } = await getMap({ FORMAT: encodeURIComponent(FORMAT), TRANSPARENT });
      t.equal(headers['content-type'], type);
      const picture =
        type === 'application/pdf'
          ? execFileSync('pdftoppm', ['-png', '-singlefile', '-'], { input: rawPayload })
          : rawPayload;
      t.ok(coloursOf(await decode(picture)).length > 1, FORMAT);
    }
  };
  const four = 'Lakes,Ponds,Streams,Bridges';

  return prefixed('wmsops-getmap-', {
    ...prefixed('params-', {
      'request-1': drawsAs({ REQUEST: 'map' }),
      'version-1': drawsAs({ VERSION: undefined, WMTVER: '1.1.1' }),
      'layers-1': draws(),
      'layers-2': draws({ LAYERS: 'Forests,Lakes', STYLES: ',' }),
      'layers-3': draws({ LAYERS: 'Forests,Lakes,Streams', STYLES: ',,' }),
      'layers-4': async (t) => {
        const inLake = async (LAYERS, TRANSPARENT) => (await map({ LAYERS, TRANSPARENT })).at(65, 65);
        for (const [bottom, top] of [
          ['Forests', 'Lakes'],
          ['Lakes', 'Forests'],
        ]) {
          // Both are translucent.
          const [under, over, both] = [
            await inLake(bottom),
            await inLake(top, 'TRUE'),
            await inLake([bottom, top]),
          ];
          const blend = (band) => under[band] + ((over[band] - under[band]) * over[3]) / 255;
          t.ok(
            [0, 1, 2].every((band) => Math.abs(both[band] - blend(band)) < 2),
            `${top} over ${bottom}`,
          );
        }
      },
      'layers-5': refuses('LayerNotDefined', { LAYERS: 'NonExistant' }),
      'layers-6': refuses('LayerNotDefined', { LAYERS: 'Lakes,NonExistant' }),
      'layers-7': refuses('LayerNotDefined', { LAYERS: 'NonExistant,Lakes' }),
      'styles-1': drawsAs({ STYLES: 'default' }),
      'styles-2': drawsGrid('Lakes', 'GeoGrid'),
      'styles-3': drawsGrid('Lakes,Lakes', 'GeoGrid,UtmGrid'),
      'styles-4': drawsGrid('Lakes,Lakes,Lakes', 'default,GeoGrid,UtmGrid_Red'),
      'styles-5': refuses('StyleNotDefined', { STYLES: 'NonExistant' }),
      'styles-6': draws({ STYLES: '' }),
      'styles-7': drawsGrid(`${four},Forests`, 'GeoGrid,,GeoGrid,,'),
      'styles-8': drawsAs({ LAYERS: four, STYLES: ',,,' }, { LAYERS: four }),
      'styles-9': draws({ LAYERS: four, STYLES: '' }),
      'styles-10': refuses('StyleNotDefined', { LAYERS: 'Lakes,Lakes', STYLES: 'GeoGrid,NonExistant' }),
      'srs-1': draws({ SRS: 'EPSG:4326' }),
      'srs-2': draws({ LAYERS: 'Forests,Streams', SRS: 'EPSG%3A4326' }),
      'srs-3': refuses('InvalidSRS', { SRS: 'UndefinedSRS' }),
      'bbox-1': async (t) => {
        const picture = await map({ LAYERS: 'BasicPolygons', BBOX: '-1,-1,1,+1', WIDTH: 100, HEIGHT: 100 });
        const fromMiddle = (column, row) => Math.abs(column - 49.5) + Math.abs(row - 49.5);
        t.notOk(coloursOf(picture, (...pixel) => fromMiddle(...pixel) < 48).includes(WHITE), 'a diamond');
        t.same(
          coloursOf(picture, (...pixel) => fromMiddle(...pixel) > 54),
          [WHITE],
          'and nothing else',
        );
      },
      'bbox-2': drawsAs({ BBOX: '-.004,-.005,+.004,.005' }, { BBOX: '-0.004,-0.005,0.004,0.005' }),
      'bbox-3': drawsAs(
        { LAYERS: EIGHT_LAYERS, BBOX: '-.0005E1,-25E-4,+05E-3,.00025E+1' },
        { LAYERS: EIGHT_LAYERS, BBOX: SCENE },
      ),
      'bbox-4': async (t) => {
        const picture = await map({ BBOX: '0.0016,-0.0012,0.0026,-0.0005', WIDTH: 10, HEIGHT: 7 });
        t.notOk(coloursOf(picture, (column, row) => column % 9 === 0 || row % 6 === 0).includes(WHITE));
      },
      'bbox-5': refusesBox('1,0,0,1'),
      'bbox-6': refusesBox('1,0,1,1'),
      'bbox-7': refusesBox('0,1,1,0'),
      'bbox-8': refusesBox('0,1,1,1'),
      'bbox-9': fills(WHITE, { LAYERS: CITE_LAYERS, BBOX: '-180,-90,-179,-89' }),
      'bbox-10': fills(WHITE, { LAYERS: CITE_LAYERS, BBOX: '-5,90,5,100' }),
      // These two are alternatives. The world wraps round once, and is blank beyond that.
      'bbox-11': fills(WHITE, { BBOX: '720,-0.0020,720.0040,0' }),
      'bbox-12': async (t) =>
        t.same((await map({ BBOX: '360,-0.0020,360.0040,0' })).at(65, 65), (await map()).at(65, 65)),
      'width_height-1': hasSize(1024, 768),
      'width_height-2': hasSize(16, 16),
      'width_height-3': async (t) => {
        const shareOfLake = async (size) => {
          const { data } = await map({ TRANSPARENT: 'TRUE', ...size });
          return (
            data.reduce((sum, byte, index) => sum + (index % 4 === 3 ? byte : 0), 0) / (data.length / 4) / 255
          );
        };
        t.ok(Math.abs((await shareOfLake({ WIDTH: 100, HEIGHT: 400 })) / (await shareOfLake()) - 1) < 0.01);
      },
      'format-1': refuses('InvalidFormat', { FORMAT: 'image/unknown' }),
      'format-2': decodesAs('gif'),
      'format-3': decodesAs('jpeg'),
      'format-4': decodesAs('png'),
      'bgcolor-1': fills(WHITE, {}, besideTheLake),
      'bgcolor-2': fills('0,0,255,255', { BGCOLOR: '0x0000FF' }, besideTheLake),
      'transparent-1': isOpaque(undefined),
      'transparent-2': isOpaque('FALSE'),
      'transparent-3': fills('0,0,0,0', { TRANSPARENT: 'TRUE' }, besideTheLake),
      'exceptions-1': errorIsXml(undefined),
      'exceptions-2': errorIsXml('application/vnd.ogc.se_xml'),
      'exceptions-3': async (t) => {
        const [one, other] = await Promise.all(
          ['None', 'Other'].map((LAYERS) => map({ LAYERS, EXCEPTIONS: IN_IMAGE, WIDTH: 400 })),
        );
        t.ok(coloursOf(one).includes('0,0,0,255'), 'there is black ink');
        t.notOk(one.data.equals(other.data), "that depends on the layer's name");
      },
      'exceptions-4': errorHasType(IN_IMAGE),
      'exceptions-5': fills('255,0,0,255', { LAYERS: 'None', EXCEPTIONS: BLANK, BGCOLOR: '0xFF0000' }),
      'exceptions-6': fills('0,0,0,0', { LAYERS: 'None', EXCEPTIONS: BLANK, TRANSPARENT: 'TRUE' }),
      'exceptions-7': errorHasType(BLANK),
    }),
    'each-layer': async (t) => {
      for (const layer of root.all('Layer'))
        t.equal(await typeOf({ LAYERS: layer.texts('Name') }), 'image/png');
    },
    'each-style': async (t) => {
      for (const style of root.all('Style')) await draws({ STYLES: style.texts('Name') })(t);
    },
    'each-srs': async (t) => {
      for (const layer of root.all('Layer')) {
        const LAYERS = layer.texts('Name');
        for (const SRS of [...layer.texts('SRS'), ...root.texts('SRS')]) {
          const box = layer
            .children('BoundingBox')
            .find(({ attributes }) => attributes.SRS === SRS)?.attributes;
          const BBOX = box ? [box.minx, box.miny, box.maxx, box.maxy] : '0,0,1,1';
          const picture = await map({ LAYERS, SRS, BBOX, HEIGHT: 200 });
          if (box) t.ok(coloursOf(picture).length > 1, `${LAYERS} shows in its box in ${SRS}`);
        }
      }
    },
    'each-format': eachFormat(undefined),
    'each-format-transparent': eachFormat('TRUE'),
    'layer-encoded-name': drawsAs({ LAYERS: '%4C%61%6B%65%73' }),
  });
}
