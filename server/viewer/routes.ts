import type { FastifyInstance, FastifyReply } from 'fastify';
import { metresPerPixel } from '../../geo/scene.js';
import { type Catalog, findLayer, type Mosaic, mosaicsOf } from '../../tilestore/catalog.js';
import { nameOfPeriod } from '../../tilestore/time/periods.js';
import { keyToRepeat } from '../access/guarded-catalog.js';
import { sendDocument, TextDocument } from '../http/documents.js';
import type { Service } from '../service.js';
import { fillExample } from './examples.js';
import { builtPath, fileAt, fontPath, type ViewerFile } from './files.js';
import { type ImageryArea, ImageryAreaFinder } from './imagery-areas.js';

const ASSETS = ['main.js', 'main.css', 'icon.svg', 'licences.html'];
const FONT_WEIGHTS = [400, 600];
const EXAMPLES = ['examples/page.html', 'examples/map.svg'];

/** Not the operator's --cache-control: the names stay the same from one release to the next. */
const ALWAYS_REVALIDATE = 'no-cache';

function sendFile(reply: FastifyReply, { document, policy }: ViewerFile): FastifyReply {
  sendDocument(reply.header('content-security-policy', policy), document, ALWAYS_REVALIDATE);
  return reply;
}

function periodNameOf(catalog: Catalog, { layerName, period }: Mosaic): string {
  return nameOfPeriod(period, findLayer(catalog, layerName)?.timeUnit ?? 'day');
}

function areasAsJson(catalog: Catalog, areas: readonly ImageryArea[]): TextDocument {
  const groups = [...catalog.layers.values()].filter(({ members }) => members.length > 0);
  const entries = areas.map(({ mosaic, lonLatBox: { minX, minY, maxX, maxY } }) => ({
    layerName: mosaic.layerName,
    groupNames: groups.filter((group) => mosaicsOf(group).includes(mosaic)).map(({ name }) => name),
    lonLatBox: [minX, minY, maxX, maxY],
    zone: mosaic.scene,
    period: periodNameOf(catalog, mosaic),
    metresPerPixel: metresPerPixel(mosaic.scene, mosaic.baseScale),
    sourceMetresPerPixel: mosaic.sourceMetresPerPixel,
  }));
  return new TextDocument('application/json', JSON.stringify(entries));
}

/** Each file has a route of its own, so no path from a request reaches the file system. */
export function addViewerRoutes(app: FastifyInstance, service: Service): void {
  const files = [
    ...ASSETS.map((name) => [`/viewer/${name}`, builtPath(name)]),
    ...FONT_WEIGHTS.map((weight) => [`/viewer/inter-${weight}.woff2`, fontPath(weight)]),
  ];
  // An app that has mounted these routes keeps a page of its own at this path.
  if (!app.hasRoute({ method: 'GET', url: app.prefix || '/' })) files.push(['/', builtPath('index.html')]);
  for (const [url, path] of files) {
    const read = fileAt(path);
    app.get(url, (_request, reply) => sendFile(reply, read()));
  }

  const finder = new ImageryAreaFinder(service.store);
  app.get('/viewer/patches.json', async (_request, reply) => {
    const areas = await service.catalog.use(reply, async (catalog) =>
      areasAsJson(catalog, await finder.find(catalog)),
    );
    sendDocument(reply, areas, ALWAYS_REVALIDATE);
    return reply;
  });
  for (const name of EXAMPLES) {
    const read = fileAt(builtPath(name));
    app.get(`/${name}`, async (_request, reply) => {
      const template = read();
      const document = await service.catalog.use(reply, async (catalog) =>
        fillExample(template.document, catalog, await finder.find(catalog), keyToRepeat(reply.request)),
      );
      // The policy is the template's, so nothing that was filled in can run.
      return sendFile(reply, { ...template, document });
    });
  }
}
