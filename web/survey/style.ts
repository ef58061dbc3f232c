import { FILL, INK } from '../picture/markup.js';
import { COLOURS } from './words.js';

/** The look of the other pages, but always light: it is read in the sun, and printed. */
const SCREEN = `
:root { --bg: #f1f4f7; --soft: ${INK.soft}; --line: #dde3ea; --accent: #1c5cb8; scroll-padding-top: 60px; }
* { box-sizing: border-box; }
[hidden], .on-paper, .blank { display: none; }
body { margin: 0; background: var(--bg); color: ${INK.text}; overflow-wrap: anywhere;
  font: 14px/1.45 -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif; }
h1, h2, h3, h4, p, ul, dl, dd, figure { margin: 0; }
svg { display: block; width: 100%; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
button { min-width: 36px; min-height: 32px; padding: 0 11px; border: 1px solid var(--line); border-radius: 7px;
  background: #fff; color: inherit; font: inherit; white-space: nowrap; cursor: pointer; }
dt, small, .soft, .heads, figcaption { color: var(--soft); }
.good { color: ${COLOURS.good}; } .weak { color: ${INK.poor}; } .unusable, .trouble { color: ${COLOURS.unusable}; }
.badge { padding: 2px 8px; border-radius: 10px; background: color-mix(in srgb, currentColor 12%, transparent);
  font-size: 12px; font-weight: 600; }
.top { position: sticky; top: 0; z-index: 1; display: flex; gap: 14px; justify-content: space-between;
  padding: 10px 16px; border-bottom: 1px solid var(--line); background: #fff; white-space: nowrap; }
.top h1 { overflow: hidden; font-size: 17px; text-overflow: ellipsis; }
nav { display: flex; gap: 4px 14px; align-items: center; }
main { max-width: 1400px; margin: auto; padding: 14px; }
main > section > h2 { margin-top: 28px; font-size: 20px; }
main > section > p { max-width: 60em; margin-bottom: 10px; }
#roofs .cards { display: block; columns: 380px; }
#roofs .card { margin-bottom: 12px; break-inside: avoid; }
#roofs > nav { flex-wrap: wrap; margin-bottom: 12px; }
.card { padding: 12px 14px; border: 1px solid var(--line); border-radius: 10px; background: #fff; }
.card:target:not(#map) { outline: 2px solid var(--accent); }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 380px), 1fr)); gap: 12px; }

#summary { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; align-items: start; }
.figures { grid-column: 1 / -1; }
.figures dl { display: flex; flex-wrap: wrap; gap: 6px 28px; }
.figures dd { font-size: 20px; font-weight: 700; }
#notes { display: grid; gap: 12px; }
#notes h2 { font-size: 15px; }
#notes ul { padding-left: 18px; }
#notes li { margin-top: 4px; }
@media (min-width: 1000px) {
  #summary { grid-template-columns: minmax(0, 2fr) minmax(0, 1fr); align-items: stretch; }
  #notes { contain: size; overflow-y: auto; align-content: start; }
}

#map { padding: 0; overflow: hidden; }
.frame { position: relative; }
.pane { aspect-ratio: 1 / var(--shape); overflow: auto; background: #eef2ea; scrollbar-width: none; user-select: none; }
.zoom { position: absolute; top: 8px; right: 8px; }
.zoom button { display: block; height: 36px; margin-bottom: 4px; font-size: 18px; }
.scale { position: absolute; bottom: 10px; left: 10px; border: solid ${INK.text}; border-width: 0 1px 2px;
  background: #fffb; font-size: 11px; text-align: center; white-space: nowrap; }
.link path { fill: none; stroke-width: 1.8; vector-effect: non-scaling-stroke; }
.link .halo { stroke: #fff0; stroke-width: 9; }
.link:hover .halo { stroke: #fffc; }
.spare path:not(.halo) { stroke-width: 1.2; stroke-dasharray: 4 4; }
.site { transform: scale(var(--unit, 1)); fill: #fff; stroke: ${INK.text}; stroke-width: 1.3; }
.site.gateway { fill: ${FILL.gateway}; stroke: #fff; }
.site.lost { fill: ${COLOURS.unusable}; stroke: #fff; }
.site text { fill: ${INK.text}; stroke: #fffd; stroke-width: 3; stroke-linejoin: round; paint-order: stroke; font-size: 12px; }
.site.gateway text { font-weight: 700; }
.site:not(:hover, :focus) .crowded { display: none; }
#map figcaption { display: flex; flex-wrap: wrap; gap: 2px 14px; padding: 8px 14px; font-size: 12px; }
figcaption i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; vertical-align: middle; }
i.gateway { background: ${FILL.gateway}; }
i.lost { border-radius: 50%; background: ${COLOURS.unusable}; }
figcaption i.line { width: 18px; height: 0; border-top: 2px solid; }
figcaption i.dashed { border-top-style: dashed; }

.profile h3 { margin-bottom: 3px; font-size: 15px; }
.profile svg { margin: 8px 0 4px; }
.sheet header { display: flex; gap: 10px; align-items: start; justify-content: space-between; }
.sheet h3 { font-size: 1.4em; }
.overview { display: grid; grid-template-columns: 1fr 10em; gap: 10px; align-items: center; }
.overview dl div { margin-top: 0.25em; }
.sheet :is(dt, .heads) { font-size: 0.86em; }
.radio { margin-top: 0.7em; padding-top: 0.7em; border-top: 1px solid var(--line); }
.radio h4 { display: flex; gap: 0.5em; }
.number { flex: none; width: 1.45em; height: 1.45em; border-radius: 50%; background: ${INK.text}; color: #fff; text-align: center; }
.radio dl { display: flex; gap: 0 0.8em; justify-content: space-between; white-space: nowrap; margin: 0.3em 0; }
.radio dd { font-size: 1.15em; font-weight: 700; }
.radio ul { padding: 0; font-variant-numeric: tabular-nums; }
.radio li { display: grid; grid-template-columns: 1fr 16% 22% 26%; padding: 0.15em 0; }
.radio li > :not(:first-child) { text-align: right; }
`;

const PAPER = `
@page { margin: 14mm; }
@media print {
  body { background: none; font-size: 10.5pt; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  a { color: inherit; }
  nav, button, .zoom, #roofs > :not(.cards), #links { display: none; }
  .top { position: static; padding: 0 0 3mm; }
  main, .card { padding: 0; border: 0; border-radius: 0; outline: none !important; }
  #summary, #notes, .cards, .on-paper, .blank { display: block; }
  #notes { contain: none; overflow: visible; }
  #summary > *, #notes > * { margin-top: 4mm; }
  #map { break-inside: avoid; }
  h2 { break-after: avoid; }
  .figures dl { gap: 0 7mm; }
  .figures dd { font-size: 13pt; }
  #roofs .cards { columns: auto; }
  #roofs .card { margin: 0; break-inside: auto; }
  .sheet { break-before: page; }
  .sheet h3 { font-size: 20pt; }
  .overview { grid-template-columns: 1fr 44mm; }
  .overview dl { display: grid; grid-template-columns: 1fr 1fr; gap: 1mm 4mm; }
  .radio { break-inside: avoid; border-color: ${INK.soft}; }
  .radio dl { display: grid; grid-template-columns: repeat(3, 1fr); }
  .radio dd { font-size: 1.35em; }
  .radio li { grid-template-columns: 1fr 13% 15% 15% 18%; }
  li:not(.heads) .blank { margin-left: 6mm; border-bottom: 1px solid ${INK.soft}; }
  .sheet figure { display: grid; grid-template-columns: 95mm 1fr; gap: 5mm; align-items: center; margin: 4mm 0 2mm; }
  p.on-paper { margin-top: 2mm; font-size: 8.5pt; }
  .dense { font-size: 9pt; line-height: 1.3; }
  .tiny { font-size: 7.5pt; line-height: 1.2; }
  .dense .overview { grid-template-columns: 1fr 32mm; }
  .dense ul { columns: 2; column-gap: 6mm; }
  .dense .radio li { padding: 0; break-inside: avoid; grid-template-columns: 1fr 14% 17% 19% 12%; }
  .dense li:not(.heads) .blank { margin-left: 2mm; }
  .dense .heads .blank { display: none; }
  body:has(.chosen) :is(.top, #summary, .sheet:not(.chosen)) { display: none; }
  .sheet.chosen { break-before: auto; }
}
`;

export const STYLE = SCREEN + PAPER;
