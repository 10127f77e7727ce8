import { byId, element } from '../dom.js';
import { touches } from '../ground/areas.js';
import { periodAt, periodsOf } from '../time.js';
import type { Viewer } from '../viewer.js';

/** For each character of a label, with room between labels. */
const CHARACTER_PIXELS = 9.5;

/** A slider with a step for each period of the layers that are on. A filled mark has imagery in view. */
export function addTimeline({ settings, view }: Viewer): void {
  const [timeline, marks, slider] = [byId('timeline'), byId('time-marks'), byId<HTMLInputElement>('time')];
  let periods: string[] = [];
  const show = (): void => {
    const areas = settings.shownAreas;
    periods = periodsOf(areas);
    timeline.hidden = periods.length === 0;
    const shown = periodAt(periods, settings.current.time);
    if (!shown) return;
    const { lonLatBox } = view;
    const inView = new Set(periodsOf(areas.filter((area) => touches(area, lonLatBox))));
    const last = periods.length - 1;
    timeline.style.setProperty('--periods', String(periods.length));
    byId('time-name').textContent = shown;
    slider.max = String(last);
    slider.valueAsNumber = periods.indexOf(shown);
    slider.ariaValueText = inView.has(shown) ? shown : `${shown}, no imagery in view`;
    const hasRoom = marks.clientWidth >= last * CHARACTER_PIXELS * shown.length;
    marks.replaceChildren(
      ...periods.map((period, index) =>
        element(
          'li',
          { class: inView.has(period) && 'in-view' },
          element('span', { hidden: !hasRoom && index > 0 && index < last }, period),
        ),
      ),
    );
  };
  // The latest is no time at all, so that a link to it also shows the flights that come later.
  slider.addEventListener('input', () =>
    settings.change({ time: slider.value === slider.max ? '' : periods[slider.valueAsNumber] }),
  );
  settings.watch(show);
  view.onSettled(show);
}
