import t from 'tap';
import { addFiles, newStore, serveStore } from '../support/map-server.js';
import { coloursOf, waves, writeRaster } from '../support/pictures.js';

const SRS = 'EPSG:26915';
const BOX = [500_000, 5_000_000, 500_600, 5_000_600];
const BLUE_INK = [30, 90, 180];

/** Lines of one pixel, on paper of too many shades for a palette. */
function sheet(column, row) {
  if (column % 23 === 0 || row % 31 === 0) return BLUE_INK;
  return [240 + (column % 8), 235 + (row % 8), 220 + ((column * row) % 7)];
}

t.test('the import of a scanned map names --lossless, and that advice keeps its ink', async (t) => {
  const store = await newStore(t);
  const paths = [await writeRaster({ box: BOX, width: 600, paint: sheet })];
  const [asJpeg] = await addFiles(store, 'Topo', paths, { srs: SRS, lossless: false });
  t.match(asJpeg.notes.join(), /scanned map.*--lossless --update/);

  const [exact] = await addFiles(store, 'Topo', paths, { srs: SRS, lossless: true, update: true });
  t.notMatch(exact.notes.join(), /scanned map/);
  const { map } = await serveStore(t, store);
  const drawn = await map({ LAYERS: 'Topo', SRS, BBOX: BOX, WIDTH: 600, HEIGHT: 600 });
  t.ok(coloursOf(drawn).includes(`${BLUE_INK},255`));
});

t.test('a picture with no strokes gets no such note', async (t) => {
  const paths = [await writeRaster({ box: BOX, width: 600, paint: waves })];
  const [{ notes }] = await addFiles(await newStore(t), 'Photo', paths, { srs: SRS, lossless: false });
  t.notMatch(notes.join(), /scanned map/);
});
