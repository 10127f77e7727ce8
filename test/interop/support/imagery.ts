import { startServer, terrawms } from '../../support/cli.js';
import { decode } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { reference, run } from './environment.js';
import { measureShift } from './shift.js';

export const MAX_SHIFT_PIXELS = 0.1;
export const NAIP = reference('data/imagery/naip/m_4709963_se_14_1_20200831.tif');
/** In EPSG:26914. */
export const NAIP_BOX = [485_899, 5_205_631, 490_569, 5_209_246];

/** A file as GDAL reads it after `gdal_translate` with the options. */
export function asVrt(path, options) {
  const vrt = scratchPath('source.vrt');
  run('gdal_translate', ['-of', 'VRT', ...options, path, vrt]);
  return vrt;
}

export function naipAsRgb() {
  return asVrt(NAIP, ['-b', 1, '-b', 2, '-b', 3, '-colorinterp', 'red,green,blue', '-a_nodata', 'none']);
}

/** What gdalwarp makes of the view, projecting every pixel exactly. */
export function warped(sources, { srs, box, width, height }, method = 'bilinear') {
  const path = scratchPath('truth.tif');
  const options = ['-r', method, '-et', 0, '-ovr', 'NONE', '-dstalpha', '-co', 'PHOTOMETRIC=RGB'];
  run('gdalwarp', [...options, '-t_srs', srs, '-te', ...box, '-ts', width, height, ...sources, path]);
  return decode(path);
}

/** By GDAL, with x first whatever the system's own order. */
export function project(from, to, point) {
  const printed = run('gdaltransform', ['-s_srs', from, '-t_srs', to, '-output_xy'], {
    input: point.join(' '),
  });
  return printed.trim().split(' ').map(Number);
}

/** A view in any system, about a lon/lat point, whose pixels are roughly so many metres on the ground. */
export function viewAround([longitude, latitude], srs, metresPerPixel, width = 400, height = 300) {
  const northward = metresPerPixel / 111_200;
  const eastward = northward / Math.cos((latitude * Math.PI) / 180);
  const [[west, south], [east, north]] = [-0.5, 0.5].map((side) =>
    project('EPSG:4326', srs, [longitude + side * eastward * width, latitude + side * northward * height]),
  );
  return { srs, box: [west, south, east, north], width, height };
}

/** A view that lies within the photo. */
export function naipView(srs, metresPerPixel = 6) {
  return viewAround([-99.155, 47.02], srs, metresPerPixel);
}

/** The real command serving the photo as DOQ, and in a group, Photos. */
export async function serveNaip(t, options = []) {
  const store = ['--store', scratchPath('store.db')];
  await terrawms(['import', NAIP, '--layer', 'DOQ', '--title', 'Prairie', '--date', '2020-08-31', ...store]);
  await terrawms(['layers', 'group', 'Photos', 'DOQ', '--attribution', 'USDA', ...store]);
  return (await startServer(t, ['serve', ...options, ...store])).url;
}

/** The same layer, private, and a key to it. */
export async function servePrivateNaip(t) {
  const store = ['--store', scratchPath('store.db')];
  await terrawms(['import', NAIP, '--layer', 'DOQ', '--private', ...store]);
  const key = (await terrawms(['keys', 'add', 'client', ...store])).trim();
  return { key, url: (await startServer(t, ['serve', ...store])).url };
}

/** That a picture is the photo where gdalwarp puts it. */
export async function assertShowsNaip(t, pathOrBytes, view) {
  const { shift, residual } = measureShift(await decode(pathOrBytes), await warped([naipAsRgb()], view));
  t.ok(shift < MAX_SHIFT_PIXELS, `shifted by ${shift.toFixed(3)} px`);
  t.ok(residual < 2, `brightness differs by ${residual.toFixed(2)} of 255`);
}
