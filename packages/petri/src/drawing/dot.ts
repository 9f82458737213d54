import type { PetriNet } from '../nets/net.js';
import { groupBy } from '../search/collections.js';
import { INKS, pictureOf, type Shape, tintOf } from './picture.js';

/** Graphviz reads both backslashes and entities in a label. */
const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;')}"`;

function attributesOf({ text, transition, tokens }: Shape): string {
  if (!transition) {
    const inside = tokens > 1 ? String(tokens) : '•'.repeat(tokens);
    return `shape=circle width=0.3 fixedsize=true label=${quoted(inside)} xlabel=${quoted(text)}`;
  }
  const colours = `color="${INKS[transition.role]}" style=filled fillcolor="${tintOf(transition)}"`;
  return `shape=box height=0.3 label=${quoted(text)} ${colours}`;
}

/** A net as text for Graphviz, with a cluster for each locality. */
export function toDot(net: PetriNet): string {
  const { title, shapes, arrows } = pictureOf(net);
  const localities = groupBy(shapes.entries(), ([, { transition }]) => transition?.locality ?? 0);
  const nodes = [...localities].flatMap(([locality, members]) => {
    const lines = members.map(([index, shape]) => `n${index} [${attributesOf(shape)}];`);
    if (locality === 0) return lines;
    return [`subgraph cluster${locality} {`, ...[`label="L${locality}";`, ...lines].map((line) => `  ${line}`), '}'];
  });
  const edges = arrows.map(({ from, to, weight, isRead }) => {
    const style = isRead ? ' [dir=none style=dashed]' : weight > 1 ? ` [label="${weight}"]` : '';
    return `n${from} -> n${to}${style};`;
  });
  return [`digraph ${quoted(title)} {`, ...[...nodes, ...edges].map((line) => `  ${line}`), '}', ''].join('\n');
}
