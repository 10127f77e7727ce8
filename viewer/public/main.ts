import { byId } from '../dom.js';
import { openViewer } from '../open-viewer.js';
import { copyOnClick } from '../panels/copy.js';
import { withKey } from '../wms/key.js';
import { messageOf } from '../wms/request.js';
import { type ListedService, loadService } from '../wms/service.js';

const RETRY_MS = 2000;

/** The styles show the part of the page that belongs to the state. */
function setState(state: 'empty' | 'failed' | 'ready'): void {
  byId('app').dataset.state = state;
}

/** Says what is in the way, and asks again, until the server has imagery to show. */
async function waitForImagery(): Promise<ListedService> {
  for (;;) {
    try {
      const service = await loadService();
      document.title = service.title;
      byId('title').textContent = service.title;
      if (service.layers.length > 0) return service;
      setState('empty');
    } catch (error) {
      byId('failure').textContent = messageOf(error);
      setState('failed');
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

for (const link of document.querySelectorAll<HTMLAnchorElement>('a[href^="examples/"]'))
  link.href = withKey(link.href);
copyOnClick(byId('copy-command'), byId('command'));
const service = await waitForImagery();
setState('ready');
openViewer(service);
