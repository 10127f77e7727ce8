// What becomes of a map's work when its client leaves or its time is up.
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { hashOfKey, newKey } from '../../tilestore/access.js';
import { boxOf, linkableTiff, SRS, startHost } from '../support/linkable.js';
import { addFiles, listening, mapUrl, newStore, until } from '../support/map-server.js';
import { coloursOf } from '../support/pictures.js';

const link = true;
const SCREEN = { SRS, BBOX: boxOf(0, 0, 64), WIDTH: 1024, HEIGHT: 1024 };

function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

t.test("a private map whose client has left never shows in another client's", async (t) => {
  const [host, store, key] = [await startHost(t), await newStore(t), newKey()];
  const secrets = [1, 2, 3, 4, 5].map((n) =>
    host.put(`${n}.tif`, linkableTiff({ pixel: () => [250, n, 0] })),
  );
  await addFiles(store, 'secret', secrets, { link, settings: { isPrivate: true } });
  const corner = host.put('open.tif', linkableTiff({ side: 32, pixel: () => [0, 0, 250] }));
  await addFiles(store, 'open', [corner], { link });
  await store.addKey({ name: 'owner', hash: hashOfKey(key), layerIds: null, createdAt: '2020' });
  const { app, send, map } = await listening(t, store);
  const [first, otherSecrets, open] = [gate(), gate(), gate()];
  host.hold = ({ url }) => ({ '/1.tif': first, '/open.tif': open })[url]?.opened ?? otherSecrets.opened;
  host.clearLog();

  const left = new Promise((resolve) => app.server.on('connection', (socket) => socket.on('close', resolve)));
  const owner = send(`GET ${mapUrl({ ...SCREEN, LAYERS: 'secret', key })} HTTP/1.1\r\nHost: test\r\n\r\n`);
  await until(() => host.log.length >= 4);
  owner.destroy();
  await left;
  first.open();
  await sleep(300);
  const stranger = map({ ...SCREEN, LAYERS: 'open' });
  await until(() => host.log.some(({ url }) => url === '/open.tif'));
  otherSecrets.open();
  await sleep(300);
  open.open();
  t.same(coloursOf(await stranger), ['0,0,0,0', '0,0,250,255']);
});
