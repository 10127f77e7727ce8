// The divider that shows another period or another layer on the left of the map.
import { clamp } from 'ol/math.js';
import { byId, element, onClick } from '../dom.js';
import { touches } from '../ground/areas.js';
import type { Comparison } from '../settings.js';
import { periodAt, periodsOf } from '../time.js';
import type { Viewer } from '../viewer.js';

const KEY_STEPS: Readonly<Record<string, number>> = {
  ArrowLeft: -2,
  ArrowDown: -2,
  ArrowRight: 2,
  ArrowUp: 2,
  PageDown: -10,
  PageUp: 10,
  Home: -100,
  End: 100,
};

export function isLeftOfSwipe([x]: readonly number[]): boolean {
  const divider = byId('swipe-divider').getBoundingClientRect();
  return divider.width > 0 && x < divider.left + divider.width / 2 - byId('map').getBoundingClientRect().left;
}

function addDivider(): void {
  const divider = byId('swipe-divider');
  const moveTo = (percent: number): void => {
    divider.ariaValueNow = String(Math.round(clamp(percent, 0, 100)));
    byId('app').style.setProperty('--swipe', `${clamp(percent, 0, 100)}%`);
  };
  divider.addEventListener('pointerdown', ({ pointerId }) => divider.setPointerCapture(pointerId));
  divider.addEventListener('pointermove', ({ pointerId, clientX }) => {
    const { left, width } = byId('map').getBoundingClientRect();
    if (divider.hasPointerCapture(pointerId)) moveTo((100 * (clientX - left)) / width);
  });
  divider.addEventListener('keydown', (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    moveTo(Number(divider.ariaValueNow) + KEY_STEPS[event.key]);
  });
  moveTo(50);
}

/** Another period that has imagery in view, an earlier one if there is any, or else another layer. */
function likelyComparison({ service, settings, view }: Viewer): Comparison | undefined {
  const { lonLatBox } = view;
  const { stack, time } = settings.current;
  const periods = periodsOf(settings.shownAreas.filter((area) => touches(area, lonLatBox)));
  const shown = periods.indexOf(periodAt(periods, time) ?? '');
  const period = periods[shown > 0 ? shown - 1 : periods.length - 1];
  if (periods.length > 1) return { time: period };
  const others = service.layers.filter((layer) => layer !== stack.at(-1)?.layer);
  const layer = others.find(({ areas }) => areas.some((area) => touches(area, lonLatBox))) ?? others.at(0);
  return layer ? { layer } : { time: periodsOf(settings.shownAreas)[0] };
}

export function addSwipe(viewer: Viewer): void {
  const { service, settings } = viewer;
  const button = byId('compare');
  const chooser = byId<HTMLSelectElement>('swipe-left');
  let comparisons: Comparison[] = [];
  addDivider();
  onClick('compare', () =>
    settings.change({ comparison: settings.current.comparison ? undefined : likelyComparison(viewer) }),
  );
  chooser.addEventListener('change', () =>
    settings.change({ comparison: comparisons[chooser.selectedIndex] }),
  );
  settings.watch(() => {
    const { comparison, time } = settings.current;
    const periods = periodsOf(settings.shownAreas);
    button.hidden = !comparison && service.layers.length < 2 && periods.length < 2;
    button.ariaPressed = String(Boolean(comparison));
    byId('swipe').hidden = !comparison;
    byId('map').classList.toggle('comparing', Boolean(comparison));
    if (!comparison) return;
    comparisons = [
      ...periods.map((period) => ({ time: period })),
      ...service.layers.map((layer) => ({ layer })),
    ];
    chooser.replaceChildren(
      ...comparisons.map((each) => element('option', {}, each.layer?.title ?? each.time)),
    );
    chooser.selectedIndex = comparisons.findIndex((each) =>
      comparison.layer
        ? each.layer === comparison.layer
        : each.time === periodAt(periods, comparison.time ?? ''),
    );
    const top = settings.sceneOf('right').stack.at(-1)?.layer;
    const period = periodAt(comparison.layer ? periodsOf(top?.areas ?? []) : periods, time);
    byId('swipe-right').textContent = [comparison.layer && top?.title, period].filter(Boolean).join(', ');
  });
}
