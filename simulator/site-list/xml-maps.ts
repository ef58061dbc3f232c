import { failAt, quoted } from '../../text/place.js';
import type { Findings } from './findings.js';
import { readGpx } from './gpx.js';
import { readKml } from './kml.js';
import { SURVEY_LIMITS } from './limits.js';
import { Pins } from './pins.js';
import type { Table } from './table.js';
import { checkXml, decodeXml, nameOf, parseXml } from './xml.js';

/** A KML or a GPX file. */
export function readXmlMap(bytes: Buffer, findings: Findings): Table {
  const { file } = findings;
  const text = decodeXml(bytes, file);
  if (/^\s*(<!doctype html|<html|<table)/i.test(text.replace(/^\s*<\?xml[^>]*>/, '')))
    failAt(file, 'this is a web page. Download the map itself, or save the table as XLSX or CSV.');
  checkXml(text, file);
  const root = parseXml(text, file);
  const pins = new Pins(file);
  if (nameOf(root) === 'gpx') readGpx(root, pins, findings);
  else if (nameOf(root) === 'kml' || /^(Document|Folder|Placemark)$/.test(root.localName!))
    readKml(root, { pins, findings });
  else
    failAt(
      file,
      `this is XML, but ${quoted(root.tagName)} is neither KML nor GPX. Export it as one of those, or as XLSX or CSV.`,
    );
  return pins.table();
}

/** Every KML file of a KMZ, since the first often only links to the rest. */
export function readKmz(files: Map<string, Buffer>, findings: Findings): Table {
  const pins = new Pins(findings.file);
  let room = SURVEY_LIMITS.xmlNodes;
  const texts = [...files].map(([name, bytes]) => {
    const where = `${findings.file}: ${name}`;
    const text = decodeXml(bytes, where);
    room -= checkXml(text, where, room);
    return { name, where, text };
  });
  const names = [...files.keys()];
  if (names.length > 1)
    for (const name of names) findings.note('the sites of several KML files are read together', quoted(name));
  for (const { name, where, text } of texts)
    readKml(parseXml(text, where), { pins, findings, archive: { prefix: `${name}, `, files: names } });
  return pins.table();
}
