import t from 'tap';
import { ImageryEditor } from '../../ingest/imagery-editor.js';
import { FetchedLinks } from '../../ingest/overviews/fetched-links.js';
import { setCaptureDates, setTimeUnit } from '../../ingest/regroup.js';
import { COMMAND_PATIENCE } from '../../sources/remote/patience.js';
import { linkableTiff, startHost } from '../support/linkable.js';
import { addFiles, editLayer, newStore, removeFile } from '../support/map-server.js';
import { waves } from '../support/pictures.js';

/** Each overlaps the next, and they alternate between two years. */
function putFiles(host, count) {
  return Array.from({ length: count }, (_, index) =>
    host.put(
      `${2019 + (index % 2)}/${index}.tif`,
      linkableTiff({ left: index * 40, pixel: (x, y) => waves(x + index * 99, y) }),
    ),
  );
}

function overviewsOf(store) {
  return store.sql.anyHost.query(
    'SELECT period, scale, x, y, checksum FROM tile JOIN mosaic ON id = pyramid_id WHERE layer_id IS NOT NULL ORDER BY 1, 2, 3, 4',
  );
}

t.test('no command reads a linked file while it holds the write lock', async (t) => {
  const [host, store] = [await startHost(t), await newStore(t)];
  const files = putFiles(host, 4);
  await addFiles(store, 'L', files.slice(0, 3), { link: true });
  // Were the lock held, each would wait for the other for ever.
  host.hold = () => store.removeKey('none');
  for (const [name, change] of Object.entries({
    import: () => addFiles(store, 'L', [files[3]], { link: true }),
    time: () => editLayer(store, 'L', (edit) => setTimeUnit(edit, 'year')),
    date: () =>
      editLayer(store, 'L', async (edit) =>
        setCaptureDates(edit, await edit.writer.findSourcesBy('name', '0.tif'), '2020'),
      ),
    remove: () => removeFile(store, 'L', '1.tif'),
    replace: () => addFiles(store, 'L', files, { link: true, replace: true }),
  })) {
    host.clearLog();
    await change();
    t.ok(host.log.length > 0, name);
  }
});

t.test('links that do not fit into memory give the same overviews', async (t) => {
  const [host, direct, regrouped] = [await startHost(t), await newStore(t), await newStore(t)];
  const files = putFiles(host, 24);
  await addFiles(direct, 'L', files, { link: true, timeUnit: 'year' });
  await addFiles(regrouped, 'L', files, { link: true });
  const editor = new ImageryEditor(regrouped, COMMAND_PATIENCE, new FetchedLinks(COMMAND_PATIENCE, 1));
  await editor.edit({ name: 'L' }, (edit) => setTimeUnit(edit, 'year'));
  const expected = await overviewsOf(direct);
  t.ok(expected.length > 10);
  t.same(await overviewsOf(regrouped), expected);
});
