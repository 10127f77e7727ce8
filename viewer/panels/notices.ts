import { byId, element, icon } from '../dom.js';

/** Each has at most one notice at a time. */
type Topic = 'map' | 'coverage' | 'link' | 'revision';

interface Action {
  readonly label: string;
  readonly run: () => void;
}

const notices = new Map<Topic, { readonly text: string; readonly node: HTMLElement }>();

export function clearNotice(topic: Topic): void {
  notices.get(topic)?.node.remove();
  notices.delete(topic);
}

export function showNotice(topic: Topic, text: string, action?: Action): void {
  // Showing it again would have a screen reader say it again.
  if (notices.get(topic)?.text === text) return;
  clearNotice(topic);
  const isFailure = topic === 'map';
  const node = element(
    'div',
    { class: isFailure ? 'notice failure' : 'notice', role: isFailure ? 'alert' : 'status' },
    isFailure && icon('warning'),
    element('span', {}, text),
  );
  if (action) {
    node.appendChild(element('button', { type: 'button' }, action.label)).addEventListener('click', () => {
      clearNotice(topic);
      action.run();
      byId('map').focus();
    });
  }
  notices.set(topic, { text, node });
  byId('notices').append(node);
}
