import { addLayer, newStore, serveStore } from './map-server.js';
import { waves } from './pictures.js';

/** 400 m square, in EPSG:26915, and on the grid: at 400 px a map of it is the source. */
export const PHOTO_BOX = [500_000, 5_200_000, 500_400, 5_200_400];
export const PHOTO_VIEW = { LAYERS: 'Photo', SRS: 'EPSG:26915', BBOX: PHOTO_BOX, WIDTH: 400, HEIGHT: 400 };
/** Within the photo, as west, south, east, north. */
export const PHOTO_LON_LAT = [-92.9995, 46.9538, -92.9955, 46.9568];
/** Its left half is the photo, and its right half is empty. */
export const HALF_BOX = [500_200, 5_200_000, 500_600, 5_200_400];
export const EMPTY_BOX = [600_000, 5_200_000, 600_400, 5_200_400];

/** Markup, entities of every kind, and quotes. */
export const AWKWARD_TEXT = `<b>A & B</b> &amp; &lt; &#60; &nbsp; &x; ]]> "é" '𝄞' $&`;

/** A layer of one colour. */
export function addFlatLayer(
  store,
  name,
  colour,
  { box = PHOTO_BOX, srs = 'EPSG:26915', width = 20, ...options } = {},
) {
  return addLayer(store, name, { box, width, paint: () => colour }, { srs, ...options });
}

/** Each member is [name, minimum, maximum], bottom first. */
export async function addGroup(store, name, members, settings = {}) {
  const { layers } = await store.readCatalog();
  await store.writeLayer(name, async (writer) => {
    await writer.update(settings);
    await writer.setMembers(
      members.map(([member, minMetresPerPixel = null, maxMetresPerPixel = null]) => ({
        layerId: layers.get(member.toLowerCase()).id,
        minMetresPerPixel,
        maxMetresPerPixel,
      })),
    );
  });
}

/** The app on a new store that holds the layer Photo, painted with `waves`, and whatever `addMore` adds. */
export async function servePhoto(t, { addMore, ...config } = {}) {
  const store = await newStore(t);
  const raster = { name: 'photo', box: PHOTO_BOX, width: 400, paint: waves };
  await addLayer(store, 'Photo', raster, { srs: 'EPSG:26915', date: '2020-08-31' });
  await addMore?.(store);
  return { store, ...(await serveStore(t, store, config)) };
}

/** Layers whose extents are hard to state, and names and titles that are hard to write. */
export async function addOddLayers(store) {
  const grey = [90, 90, 90];
  const inDegrees = (name, box) => addFlatLayer(store, name, grey, { box, srs: 'EPSG:4326' });
  // Half a pixel too large each way, as a global grid of points is.
  await inDegrees('World', [-180.5, -90.5, 180.5, 90.5]);
  await inDegrees('Dateline', [179, -17, 181, -16]);
  await inDegrees('Pole', [-180, 86, 180, 90]);
  await addFlatLayer(store, 'Zone', grey, { box: [200_000, 5_000_000, 800_000, 5_600_000] });
  const settings = { title: `${AWKWARD_TEXT}\u0001`, abstract: AWKWARD_TEXT, attribution: AWKWARD_TEXT };
  await addFlatLayer(store, 'ns:Zürich_1.5', grey, {
    box: [2_683_000, 1_247_000, 2_683_400, 1_247_400],
    srs: 'EPSG:2056',
    settings,
  });
  await addGroup(store, 'Far', [['Zone', 100], ['ns:Zürich_1.5'], ['Dateline']], { attribution: 'Several' });
  await addGroup(store, 'Twice', [
    ['Zone', null, 10],
    ['Zone', 20],
  ]);
}
