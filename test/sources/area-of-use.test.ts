import t from 'tap';
import { findCrs } from '../../geo/crs-registry.js';
import { metresBetween, readSource, writeGeoTiff } from '../support/sources.js';
import { placedAt } from '../support/tiff-writer.js';

t.test('a file far outside its area of use gets a warning', async (t) => {
  const notesAt = async (...place) => (await readSource(writeGeoTiff(placedAt(...place, 2)))).notes;
  t.match(await notesAt(32119, 2_100_000, 740_000), [/km outside the area where EPSG:32119 is used.*--srs/]);
  t.same(await notesAt(32119, 640_000, 225_000), [], 'in its state');
  t.same(await notesAt(32619, 500_000, -4_000_000), [], 'a northern zone in the south, as Landsat has it');
  t.same(await notesAt(32633, 880_000, 7_800_000), [], 'a zone that is stretched over Norway');
  t.same(await notesAt(3832, 4_000_000, 0), [], 'an area across 180 degrees');
});

t.test("a projection's angles are read in the unit that puts the file in its area", async (t) => {
  const zones = [
    [27572, 52, 0.99987742, 2_200_000],
    [27571, 55, 0.999877341, 1_200_000],
    [27573, 49, 0.999877499, 3_200_000],
  ];
  for (const [code, grads, scale, northing] of zones) {
    const corner = [600_000, northing + 20_000];
    for (const [latitude, note] of [
      [grads, /own angular unit/],
      [grads * 0.9, /in degrees/],
    ]) {
      const geoKeys = {
        ...{ 1024: 1, 2048: 4807, 2054: 9105, 3072: 32767, 3074: 32767, 3075: 9, 3076: 9001 },
        ...{ 3080: [0], 3081: [latitude], 3082: [600_000], 3083: [northing], 3092: [scale] },
      };
      const { crs, notes } = await readSource(writeGeoTiff({ geoKeys, tiepoints: [0, 0, 0, ...corner, 0] }));
      t.ok(
        metresBetween(crs.toLonLat(corner), findCrs(`EPSG:${code}`).toLonLat(corner)) < 0.05,
        `${latitude}`,
      );
      t.match(notes[0], note);
    }
  }
});

t.test('a cited unit yields to the key, and an unknown one is refused', async (t) => {
  const cited = (unit, keys) =>
    readSource(
      writeGeoTiff({ geoKeys: { 1024: 1, 1026: `PCS Name = x|LUnits = ${unit}`, 3072: 26915, ...keys } }),
    );
  t.equal((await cited('feet', { 3076: 9001 })).crs.metresPerUnit, 1);
  t.equal((await cited('international_feet')).crs.metresPerUnit, 0.3048);
  await t.rejects(cited('cubits'), /its unit, "cubits", is not known.*--srs/);
});
