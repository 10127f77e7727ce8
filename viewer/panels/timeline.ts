import { byId, element, onClick } from '../dom.js';
import { touches } from '../ground/areas.js';
import { periodAt, periodsOf } from '../time.js';
import type { Viewer } from '../viewer.js';

/** For each character of a label, with room between labels. */
const CHARACTER_PIXELS = 9.5;
/** With more, a finger cannot pick one, so there are buttons to step by. */
const FEW_PERIODS = 8;

/** A slider with a step for each period of the layers that are on. A filled mark has imagery in view. */
export function addTimeline({ settings, view }: Viewer): void {
  const timeline = byId('timeline');
  const marks = byId('time-marks');
  const slider = byId<HTMLInputElement>('time');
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
    timeline.classList.toggle('crowded', periods.length > FEW_PERIODS);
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
  const goTo = (index: number): void =>
    settings.change({ time: index < periods.length - 1 ? periods[Math.max(index, 0)] : '' });
  slider.addEventListener('input', () => goTo(slider.valueAsNumber));
  onClick('earlier', () => goTo(slider.valueAsNumber - 1));
  onClick('later', () => goTo(slider.valueAsNumber + 1));
  settings.watch(show);
  view.onSettled(show);
}
