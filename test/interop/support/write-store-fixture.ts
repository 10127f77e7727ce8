// Writes test/fixtures/store-N for the current format N. See CONTRIBUTING.md.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { openStore } from '../../../tilestore/open-store.js';
import { terrawms } from '../../support/cli.js';
import { serveStore } from '../../support/map-server.js';
import { waves, writeRaster } from '../../support/pictures.js';
import { scratchPath } from '../../support/scratch.js';
import { FIXTURE_MAPS, fixtureFacts } from '../../support/store-fixture.js';
import { startPostgres } from './postgres.js';

const folder = `test/fixtures/store-${readdirSync('migrations/sqlite').length}`;
mkdirSync(folder);

const places = scratchPath('places.csv');
writeFileSync(places, 'name,longitude,latitude\nSample Town,-92.997,45.156\n');
const first = await writeRaster({
  name: 'first',
  box: [500_000, 5_000_000, 500_400, 5_000_400],
  width: 200,
  paint: waves,
});
const second = await writeRaster({
  name: 'second',
  box: [500_350, 5_000_350, 500_500, 5_000_500],
  width: 50,
  paint: () => [20, 90, 200, 128],
});
const world = await writeRaster({
  name: 'world',
  box: [-180, -90, 180, 90],
  width: 90,
  height: 45,
  paint: waves,
});

// Between them these have every encoding of a tile, a system other than UTM, and a turned overview.
const holed = await writeRaster({
  name: 'holed',
  box: [2_810_000, 1_130_000, 2_810_600, 1_130_600],
  width: 300,
  paint: (column, row) => [...waves(column, row), Math.hypot(column - 60, row - 60) < 40 ? 0 : 255],
});
const lines = await writeRaster({
  name: 'lines',
  box: [2_810_400, 1_130_400, 2_811_000, 1_131_000],
  width: 300,
  paint: (column, row) => waves(40 * ((column * column + row * 7) % 11), 30 * ((row * row + column) % 5)),
});

const [postgres, sqlite] = [await startPostgres(), scratchPath('store.db')];
for (const store of [sqlite, postgres.url]) {
  for (const args of [
    [
      'import',
      first,
      second,
      '--layer',
      'DOQ',
      '--srs',
      'EPSG:26915',
      '--date',
      '2020-08-31',
      '--title',
      'Generated waves',
    ],
    ['import', world, '--layer', 'World', '--srs', 'EPSG:4326', '--lossless'],
    [
      'layers',
      'set',
      'World',
      '--abstract',
      'Generated too',
      '--attribution',
      'Nobody',
      '--resampling',
      'nearest',
      '--theme',
      4,
    ],
    ['import', holed, '--layer', 'Feet', '--srs', 'EPSG:26851'],
    ['import', lines, '--layer', 'Feet', '--srs', 'EPSG:26851', '--lossless'],
    ['layers', 'group', 'Both', 'World', 'DOQ@..100'],
    ['places', 'import', places],
  ]) {
    await terrawms([...args, '--store', store]);
  }
}

const dump = postgres.tool('pg_dump', ['--no-owner', '--schema', 'terrawms', postgres.url]);
writeFileSync(join(folder, 'postgis.sql.gz'), gzipSync(dump));
writeFileSync(join(folder, 'sqlite.db.gz'), gzipSync(readFileSync(sqlite)));
const server = await serveStore({ teardown: () => {} }, await openStore(sqlite, 'read'));
writeFileSync(join(folder, 'facts.json'), `${JSON.stringify(await fixtureFacts(sqlite, server), null, 2)}\n`);
for (const [file, url] of FIXTURE_MAPS) writeFileSync(join(folder, file), (await server.get(url)).rawPayload);
