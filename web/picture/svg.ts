import type { Snapshot } from '../../agent/topology/snapshot.js';
import { hostOf } from '../../modules/ipv4.js';
import { channelColour, lineKinds, linkStyle } from '../model/link-style.js';
import { Mesh } from '../model/mesh.js';
import { escapeXml, shorten } from '../model/text.js';
import {
  causeText,
  channelText,
  linkCaption,
  linkTitle,
  meshSummary,
  meshTitle,
  nodeMark,
  phrase,
  powerText,
  radioUse,
} from '../model/words.js';
import { arrangeCards, HEADER, inletOf, type Card, type Row, type Wire } from './cards.js';
import { element, FILL, FONT, INK, line, lookOf, text, textWidth } from './markup.js';
import { routeWires, type Column, type ColumnSize } from './wiring.js';

const MARGIN = 24;
const HEADING = 56;
const PAD = 10;
const SMALL = 11;
const NAME = 14;
/** A longer name is cut short on its card, and stands whole in the tooltip. */
const NAME_LETTERS = 32;
/** Room for the heading and the key to the lines. */
const LEAST_WIDTH = 500;

/** Draws each gateway's tree from left to right, so that a node's column is its distance in hops. */
export function renderSvg(snapshot: Snapshot): string {
  const mesh = new Mesh(snapshot);
  const { cards, wires, height } = arrangeCards(mesh);
  const { columns, paths, width } = routeWires(wires, measureColumns(cards, wires));
  const [title, summary] = [meshTitle(snapshot.domain), meshSummary(mesh)];
  const inner = Math.max(width, LEAST_WIDTH, textWidth(title, 19), textWidth(summary, 12));
  const legend = drawLegend(mesh, inner);
  const size = { width: inner + 2 * MARGIN, height: Math.ceil(HEADING + height + legend.height + 3 * MARGIN) };
  const body = [
    element('title', {}, escapeXml(`${title}, ${summary}`)),
    element('rect', { ...size, fill: '#fff' }),
    text(MARGIN, MARGIN + 14, title, { 'font-size': 18, 'font-weight': 'bold' }),
    text(MARGIN, MARGIN + 33, summary, { 'font-size': 12, fill: INK.soft }),
    `<g transform="translate(${MARGIN} ${MARGIN + HEADING})">`,
    ...wires.map((wire) => drawWire(mesh, wire, paths.get(wire)!, columns[wire.to.column])),
    ...cards.map((card) => drawCard(card, columns[card.column])),
    element('g', { transform: `translate(0 ${height + MARGIN})` }, legend.markup),
    '</g>',
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', ...size, viewBox: `0 0 ${size.width} ${size.height}` };
  const style = { 'font-family': FONT, 'font-size': SMALL, fill: INK.text, 'stroke-linecap': 'round' };
  return `${element('svg', { ...frame, role: 'img', ...style }, `\n${body.join('\n')}\n`)}\n`;
}

function subtitleOf({ node }: Card): string {
  const cause = causeText(node);
  const address = node.address ? hostOf(node.address) : 'no address yet';
  return phrase(nodeMark(node), cause ? shorten(cause, 2 * NAME_LETTERS) : address);
}

function rowWords({ name, radio }: Row): [string, string] {
  return [shorten(name, NAME_LETTERS), radio ? phrase(radioUse(radio), powerText(radio), radio.address) : 'gone'];
}

function measureColumns(cards: Card[], wires: Wire[]): ColumnSize[] {
  const sizes: ColumnSize[] = [];
  for (const card of cards) {
    const size = (sizes[card.column] ??= { card: 0, caption: 0 });
    // A row is written from both ends, which would meet in a wider font than those named.
    const rows = card.rows.map((row) => textWidth(rowWords(row).join(''), SMALL * 1.06) + 2 * PAD);
    // Bold type is about a tenth wider.
    const name = textWidth(shorten(card.node.name, NAME_LETTERS), NAME * 1.1);
    size.card = Math.max(size.card, Math.max(name, textWidth(subtitleOf(card), SMALL), ...rows) + 2 * PAD);
  }
  for (const { link, from, to } of wires) {
    const lines = [from, to].flatMap(({ node }) => linkCaption(link, node.name));
    const widths = lines.map((words) => textWidth(shorten(words, Infinity), SMALL) + 2 * PAD);
    sizes[to.column].caption = Math.max(sizes[to.column].caption, ...widths);
  }
  return sizes;
}

function drawWire(mesh: Mesh, { link, from, to }: Wire, path: string, column: Column): string {
  const alarm = link.state === 'up' ? { fill: INK.soft } : { fill: INK[link.state], 'font-weight': 'bold' };
  // A link within a column arrives at both ends, so it has a caption at each.
  const captions = (from.column === to.column ? [to, from] : [to]).map((card) => {
    const [cell, facts] = linkCaption(link, (card === to ? from : to).node.name);
    const [x, y] = [column.left - PAD, card.top + inletOf(card, link)];
    return text(x, y - 5, cell) + text(x, y + 13, facts, alarm);
  });
  const tooltip = element('title', {}, escapeXml(linkTitle(mesh, link)));
  return element('g', { class: 'link', 'text-anchor': 'end' }, tooltip, line(path, linkStyle(link)), ...captions);
}

function drawCard(card: Card, { left, card: width }: Column): string {
  const { node, height } = card;
  const { well, dark, fill } = lookOf(node);
  const edge = {
    stroke: dark ? fill : well ? INK.edge : INK.down,
    'stroke-dasharray': node.online ? undefined : '4 4',
  };
  return element(
    'g',
    { class: 'node', transform: `translate(${left} ${card.top})` },
    element('title', {}, escapeXml(phrase(node.name, node.description, node.lan && `LAN ${node.lan}`))),
    element('rect', { width, height, rx: 7, fill: '#fff' }),
    element('path', { d: `M0 ${HEADER}V7Q0 0 7 0H${width - 7}Q${width} 0 ${width} 7V${HEADER}Z`, fill }),
    element('rect', { width, height, rx: 7, fill: 'none', ...edge }),
    text(PAD, 17, shorten(node.name, NAME_LETTERS), {
      'font-size': NAME,
      'font-weight': 'bold',
      fill: dark ? '#fff' : undefined,
    }),
    text(PAD, 31, subtitleOf(card), { fill: dark ? '#d5e0ee' : well ? INK.soft : INK.down }),
    ...card.rows.map((row) => drawRow(row, width)),
  );
}

function drawRow(row: Row, width: number): string {
  const [name, use] = rowWords(row);
  const middle = row.top + row.height / 2;
  const colour =
    row.radio?.state === 'planned' ? { fill: channelColour(row.radio) } : { fill: '#fff', stroke: INK.soft };
  return [
    row.top > HEADER ? element('path', { d: `M1 ${row.top}H${width - 1}`, stroke: FILL.node }) : '',
    element('circle', { cx: PAD + 3, cy: middle, r: 3.5, ...colour }),
    text(PAD + 11, middle + 4, name),
    text(width - PAD, middle + 4, use, { 'text-anchor': 'end', fill: INK.soft }),
  ].join('');
}

function drawLegend(mesh: Mesh, width: number): { markup: string; height: number } {
  const ROW = 20;
  const channels = mesh.channels().map((channel) => {
    return [channelText({ channel }), { colour: channelColour({ channel }), width: 5, dash: [] as number[] }] as const;
  });
  const parts = [element('path', { d: `M0 0H${width}`, stroke: FILL.node })];
  let y = 0;
  for (const entries of [channels, lineKinds(mesh.links)]) {
    let x = Infinity;
    for (const [words, style] of entries) {
      const sample = entries === channels ? 12 : 34;
      const needed = sample + textWidth(words, SMALL) + 24;
      if (x + needed > width) [x, y] = [2, y + ROW];
      parts.push(line(`M${x} ${y - 4}h${sample}`, style), text(x + sample + 8, y, words, { fill: INK.soft }));
      x += needed;
    }
  }
  return { markup: parts.join(''), height: y };
}
