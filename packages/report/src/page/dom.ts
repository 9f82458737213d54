export type Child = Node | string | undefined | false;

/** Strings become text nodes, so nothing from a design is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: readonly (Child | readonly Child[])[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className !== '') node.className = className;
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

export function button(label: string, title: string, onClick: () => void): HTMLButtonElement {
  return Object.assign(element('button', 'tool', label), { title, ariaLabel: title, onclick: onClick });
}

export function searchBox(
  placeholder: string,
  onInput: (matches: ((text: string) => boolean) | undefined) => void,
): HTMLInputElement {
  const box = Object.assign(element('input', 'search'), { type: 'search', placeholder, ariaLabel: placeholder });
  box.oninput = () => {
    const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
    onInput(words.length > 0 ? (text) => words.every((word) => text.toLowerCase().includes(word)) : undefined);
  };
  return box;
}

export const section = (id: string, title: string, ...content: readonly (Child | readonly Child[])[]): HTMLElement =>
  Object.assign(element('section', '', element('h2', '', title), ...content), { id });

export const note = (text: string): HTMLElement => element('p', 'note', text);

export const grouped = (count: number): string => count.toLocaleString('en-US');

export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
