import type { LinkView, NodeView, Snapshot } from '../../agent/topology/snapshot.js';
import { hostOf } from '../../modules/ipv4.js';
import { linkStyle } from '../model/link-style.js';
import { Mesh, type LinkEnd } from '../model/mesh.js';
import { escapeXml } from '../model/text.js';
import {
  causeText,
  linkCaption,
  meshSummary,
  meshTitle,
  nodeMark,
  phrase,
  powerText,
  radioUse,
} from '../model/words.js';
import { INK, lookOf } from './markup.js';

/** The same picture as the SVG, for Graphviz to lay out. Text from the air appears only inside labels. */
export function renderDot(snapshot: Snapshot): string {
  const mesh = new Mesh(snapshot);
  const heading = `<b>${label(meshTitle(snapshot.domain))}</b><br/>${label(meshSummary(mesh))}`;
  const lines = [
    `graph [rankdir=LR, nodesep=0.4, ranksep=1.4, pad=0.3, fontname="Helvetica", labelloc=t, label=<${heading}>];`,
    `node [shape=plain, fontname="Helvetica", fontsize=10, fontcolor="${INK.text}"];`,
    `edge [fontname="Helvetica", fontsize=10, fontcolor="${INK.text}"];`,
    ...mesh.nodes.map(nodeStatement),
    ...mesh.links.map((link) => edgeStatement(mesh, link)),
  ];
  return `graph rooftop {\n${lines.map((statement) => `  ${statement}\n`).join('')}}\n`;
}

/** Graphviz expands `\N` and its kin even in HTML labels, and rejects a tag with nothing in it. */
function label(words: string): string {
  return escapeXml(words).replaceAll('\\', '\\\\') || ' ';
}

function nodeStatement(node: NodeView): string {
  const { well, dark, fill } = lookOf(node);
  const address = node.address ? hostOf(node.address) : 'no address yet';
  const subtitle = label(phrase(nodeMark(node), causeText(node) ?? address));
  const name = `<font point-size="13"><b>${label(node.name)}</b></font><br/>${subtitle}`;
  const rows = [
    `<td bgcolor="${fill}"><font color="${dark ? '#ffffff' : INK.text}">${name}</font></td>`,
    ...node.radios.map((radio, index) => {
      return `<td port="r${index}" align="left">${label(phrase(radio.name, radioUse(radio), powerText(radio), radio.address))}</td>`;
    }),
  ];
  const table = `border="0" cellborder="1" cellspacing="0" cellpadding="4" color="${well ? INK.edge : INK.down}"`;
  return `"${node.id}" [label=<<table ${table}>${rows.map((row) => `<tr>${row}</tr>`).join('')}</table>>];`;
}

function edgeStatement(mesh: Mesh, link: LinkView): string {
  const port = ({ node, radio }: LinkEnd): string => {
    const index = mesh.node(node)?.radios.findIndex(({ name }) => name === radio) ?? -1;
    return index < 0 ? `"${node}"` : `"${node}":r${index}`;
  };
  const { colour, width, dash } = linkStyle(link);
  const style = link.state === 'down' ? 'dotted' : dash.length > 0 ? 'dashed' : 'solid';
  const attributes = [
    `label=<${linkCaption(link).map(label).join('<br/>')}>`,
    `color="${colour}", penwidth=${width}, style=${style}`,
    ...(link.state === 'up' ? [] : [`fontcolor="${INK[link.state]}"`]),
    link.role === 'uplink' ? 'weight=8' : 'weight=1',
  ];
  // Every edge runs away from the gateways, so that the ranks follow the hops.
  const hops = ({ node }: LinkEnd): number => mesh.node(node)?.hops ?? mesh.nodes.length;
  const [near, far] = link.role !== 'uplink' && hops(link.a) < hops(link.b) ? [link.a, link.b] : [link.b, link.a];
  return `${port(near)} -- ${port(far)} [${attributes.join(', ')}];`;
}
