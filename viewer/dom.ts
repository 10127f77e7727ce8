type Child = Node | string | false | undefined;

/** Strings become text, never markup. An attribute that is false or undefined is left out. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string | number | boolean | undefined>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) made.setAttribute(name, value === true ? '' : String(value));
  }
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found as Found;
}

export function onClick(id: string, listener: () => void): void {
  byId(id).addEventListener('click', listener);
}

const SVG_NAMESPACE = 'http://www.w3.org/2000/svg';

/** One of the symbols in index.html. */
export function icon(name: string): SVGElement {
  const svg = document.createElementNS(SVG_NAMESPACE, 'svg');
  const use = document.createElementNS(SVG_NAMESPACE, 'use');
  use.setAttribute('href', `#icon-${name}`);
  svg.setAttribute('aria-hidden', 'true');
  svg.append(use);
  return svg;
}

/** A radio button that its label stands in for. */
export function choice(group: string, value: string, content: Child, title?: string): HTMLLabelElement {
  const input = element('input', { type: 'radio', name: group, value, 'aria-label': title });
  return element('label', { title }, input, element('span', {}, content));
}

export function showChoice(container: HTMLElement, value: string): void {
  for (const input of container.querySelectorAll('input')) input.checked = input.value === value;
}

export function onChoice(container: HTMLElement, listener: (value: string) => void): void {
  container.addEventListener('change', ({ target }) => listener((target as HTMLInputElement).value));
}
