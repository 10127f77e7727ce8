import { byId, choice, onChoice, onClick, showChoice } from '../dom.js';
import type { ProjectionChoice } from '../ground/planes.js';
import type { Viewer } from '../viewer.js';

/** A style is named for its grid and a CSS colour, as in "UtmGrid_Red". This is the colour of a plain name. */
const PLAIN_COLOUR = 'goldenrod';

function addGridOptions({ service, settings }: Viewer): void {
  const kinds = byId('grid-kinds');
  const colours = byId<HTMLFieldSetElement>('grid-colours');
  for (const { name, title } of service.styles.filter((style) => style.name.startsWith('UtmGrid'))) {
    const [, colour = ''] = name.split('_');
    const swatch = choice('colour', colour, undefined, title.split(', ').at(-1));
    swatch.style.setProperty('--swatch', colour || PLAIN_COLOUR);
    colours.append(swatch);
  }
  let kind = '';
  let colour = '';
  const apply = (): void => settings.change({ grid: kind && colour ? `${kind}_${colour}` : kind });
  onChoice(kinds, (value) => {
    kind = value;
    apply();
  });
  onChoice(colours, (value) => {
    colour = value;
    apply();
  });
  settings.watch(() => {
    const [shownKind, shownColour = ''] = settings.current.grid.split('_');
    kind = shownKind;
    // The colour is remembered while there is no grid.
    if (kind) colour = shownColour;
    colours.disabled = !kind;
    showChoice(kinds, kind);
    showChoice(colours, colour);
  });
}

function addProjectionOptions({ settings, view }: Viewer): void {
  const projections = byId('projections');
  const describe = (): void => {
    const { title, code, zone } = view.plane;
    const { projection } = settings.current;
    showChoice(projections, projection);
    byId('plane').textContent =
      projection === 'utm' && !zone ? `${title}, as no zone fits this view` : `${title} · ${code}`;
  };
  onChoice(projections, (value) => settings.change({ projection: value as ProjectionChoice }));
  settings.watch(describe);
  view.map.on('change:view', describe);
}

/** On a phone the panel is a sheet that a button raises. */
function addPanelToggle(): void {
  onClick('toggle-panel', () => {
    byId('toggle-panel').setAttribute('aria-expanded', String(byId('panel').classList.toggle('raised')));
  });
}

export function addMapOptions(viewer: Viewer): void {
  addGridOptions(viewer);
  addProjectionOptions(viewer);
  addPanelToggle();
}
