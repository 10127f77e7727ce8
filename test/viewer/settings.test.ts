import t from 'tap';
import { importViewer } from './bundle.js';

const { defaultChoices, runsOf, Settings } = await importViewer('settings');
const { readAddress, writeAddress } = await importViewer('address');

function layerOf(name, lonLatBox, metresPerPixel, members = []) {
  return { name, members, areas: [{ layerName: name, lonLatBox, metresPerPixel }] };
}

const layers = [
  layerOf('both', [0, 0, 1, 1], 1, ['photo', 'topo']),
  layerOf('photo', [0, 0, 1, 1], 1),
  layerOf('topo', [-0.01, 0, 1.01, 1], 2),
  layerOf('world', [-180, -90, 180, 90], 5000),
  layerOf('ns:Zürich', [8, 47, 9, 48], 0.5),
];
const [, photo, topo, , zurich] = layers;
const service = { layers, areas: photo.areas, styles: [{ name: 'default' }, { name: 'UtmGrid_Red' }] };
const defaults = defaultChoices(service);
const namesOf = (stack) => stack.map(({ layer }) => layer.name);

t.test('on opening, finer layers lie on top, and groups and hidden layers are off', async (t) => {
  t.same(namesOf(defaults.stack), ['world', 'photo', 'ns:Zürich']);
});

t.test('only the layers in view are asked for, and the last switched on is on top', async (t) => {
  const settings = new Settings(defaults);
  settings.show(topo);
  t.same(namesOf(settings.stackIn([0, 0, 2, 2])), ['world', 'photo', 'topo']);
  settings.setOpacity(photo, 0);
  t.same(namesOf(settings.stackIn([0, 0, 2, 2])), ['world', 'topo']);
});

t.test("200 layers take a few requests, each within the server's limit", async (t) => {
  const stack = Array.from({ length: 200 }, (_, layer) => ({ layer, opacity: layer === 40 ? 0.5 : 1 }));
  const runs = runsOf(stack, 32);
  t.same(
    runs.map((run) => run.layers.length),
    [32, 8, 1, 32, 32, 32, 32, 31],
  );
  t.same(
    runs.flatMap((run) => run.layers),
    [...stack.keys()],
  );
  t.equal(runs[2].opacity, 0.5);
});

t.test('the address holds the view and whatever was changed', async (t) => {
  const camera = { lonLat: [8.5, 47.25], metresPerPixel: 2 };
  const stack = [
    { layer: topo, opacity: 1 },
    { layer: zurich, opacity: 0.35 },
  ];
  const choices = {
    stack,
    time: '2018-06',
    comparison: { layer: photo },
    grid: 'UtmGrid_Red',
    projection: 'lonlat',
  };
  const hash = writeAddress(camera, choices, defaults);
  t.equal(
    hash,
    '#view=8.5,47.25,2&layers=topo,ns:Z%C3%BCrich*0.35&time=2018-06&compare=photo&grid=UtmGrid_Red&projection=lonlat',
  );
  t.strictSame(readAddress(hash, service), { camera, choices, missing: [] });
  t.equal(writeAddress(camera, defaults, defaults), '#view=8.5,47.25,2');
  t.same(readAddress(writeAddress(camera, { ...defaults, stack: [] }, defaults), service).choices.stack, []);
});

t.test('nonsense in the address gives way to the defaults', async (t) => {
  for (const view of ['', '1,2', '1,,3', '1,95,1', '1,2,0', 'a,b,c']) {
    t.strictSame(
      readAddress(
        `#view=${view}&layers=gone&time=<b>&compare=gone&compareTime=x&grid=x&projection=y`,
        service,
      ),
      { camera: undefined, choices: defaults, missing: ['gone'] },
      view,
    );
  }
  t.same(readAddress('#layers=TOPO*7,topo*0.1', service).choices.stack, [{ layer: topo, opacity: 1 }]);
});
