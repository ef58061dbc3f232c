import { describe, expect, test } from 'vitest';
import { HALL_AND_BARN, fixture, read, refused, zip } from './helpers.js';

const HEADER = ['site', 'latitude', 'longitude'];
const ROWS = [HEADER, ...HALL_AND_BARN];

function cellXml(value, at) {
  if (value === null) return '';
  if (typeof value === 'number') return `<c r="${at}"><v>${value}</v></c>`;
  if (typeof value === 'boolean') return `<c r="${at}" t="b"><v>${Number(value)}</v></c>`;
  if (/^#\w+!$/.test(value)) return `<c r="${at}" t="e"><f>Gone!A1</f><v>${value}</v></c>`;
  return `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
}

/** Each sheet is `{ name, rows, merged?, hidden?, more? }`, where `more` is XML for further rows. */
function workbook(...sheets) {
  const sheetXml = ({ rows, merged = [], more = '' }) => {
    const rowXml = (row, y) =>
      `<row r="${y + 1}">${row.map((value, x) => cellXml(value, `${'ABCDEFGH'[x]}${y + 1}`)).join('')}</row>`;
    const merges = merged.map((range) => `<mergeCell ref="${range}"/>`).join('');
    return `<worksheet><sheetData>${rows.map(rowXml).join('')}${more}</sheetData><mergeCells>${merges}</mergeCells></worksheet>`;
  };
  const office = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const list = sheets.map(
    ({ name, hidden }, at) =>
      `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"${hidden ? ' state="hidden"' : ''}/>`,
  );
  const targets = sheets.map(
    (_, at) => `<Relationship Id="r${at}" Type="${office}/worksheet" Target="worksheets/sheet${at}.xml"/>`,
  );
  return zip({
    'xl/workbook.xml': `<workbook xmlns:r="${office}"><sheets>${list.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${targets.join('')}</Relationships>`,
    ...Object.fromEntries(sheets.map((sheet, at) => [`xl/worksheets/sheet${at}.xml`, sheetXml(sheet)])),
  });
}

test('the sheets that list sites or their radios are read, and the others are named', async () => {
  const { places, sites, warnings } = await read(
    workbook(
      { name: 'Read me', rows: [['Ask before climbing']] },
      {
        name: 'Radios',
        rows: [
          ['site', 'band', 'gain', 'bearing', 'beam'],
          ['barn', 2.4, 14, 180, 30],
        ],
      },
      { name: 'South', rows: [['Roofs, second visit'], [], ...ROWS.slice(0, 2)] },
      { name: 'North', rows: [HEADER, ROWS[2]] },
      { name: 'Old', hidden: true, rows: [HEADER, ['mill', 44.2, -121.3]] },
    ),
  );
  expect([places, sites[1].radios]).toMatchObject([HALL_AND_BARN, [{ band: '2.4', bearing: 180 }]]);
  expect(warnings).toMatch(/together: "Radios", "South", "North"\n.*passed over: "Read me", "Old" \(hidden\)/);
});

test('a merged cell holds for each of its rows, in the header too', async () => {
  const rows = [
    ['site', 'Position', null, 'gateway', 'height'],
    [null, 'lat', 'lon'],
    [12, 44.1, -121.3, true, 6.125],
    ['barn', 44.13, -121.3],
  ];
  const { sites } = await read(workbook({ name: 'A', rows, merged: ['A1:A2', 'B1:C1', 'D1:D2', 'E1:E2', 'E3:E4'] }));
  expect(sites).toMatchObject([
    { name: '12', gateway: true, height: 6.13 },
    { name: 'barn', gateway: false, height: 6.13 },
  ]);
});

test('a formula that failed is a problem, with its sheet and row', async () => {
  const rows = [['Title'], [], ...ROWS, ['mill', '#REF!', '#REF!']];
  expect(await refused(workbook({ name: 'A', rows }))).toContain('list: sheet "A", row 6: latitude: "#REF!"');
});

test.each([
  [workbook({ name: 'A', rows: [['a', 'b']] }), 'no visible sheet has a header row'],
  [fixture('hall-and-barn.xlsx').subarray(0, 900), 'damaged, cut short'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), '(.xls), or an Office file with a password. Save it as XLSX or CSV.'],
  [zip({ mimetype: 'x', 'content.xml': '<a/>' }), '(.ods). Save it as XLSX or CSV.'],
  [zip({ 'roofs.shp': 'x' }), 'shapefile. Export it as GeoJSON'],
  [zip({ 'roofs.csv': 'x' }), 'Unpack it'],
  ['<!DOCTYPE html><html><br>', 'this is a web page'],
  ['<?xml version="1.0"?><osm/>', '"osm" is neither KML nor GPX'],
  ['', 'the file is empty'],
])('what cannot be read is refused with the cure: %#', async (content, cure) => {
  expect(await refused(content)).toContain(cure);
});

describe('past a limit, a file is refused', () => {
  const bomb = zip({ 'doc.kml': Buffer.alloc(17 * 2 ** 20, ' ') });
  const lying = Buffer.from(bomb);
  for (const at of [22, lying.lastIndexOf('PK\x01\x02') + 24]) lying.writeUInt32LE(1000, at);
  const far = (row, column) =>
    workbook({ name: 'A', rows: ROWS, more: `<row r="${row}">${cellXml(1, column + row)}</row>` });
  const properties = Array.from({ length: 501 }, (_, at) => `"p${at}": 1`);

  test.each([
    ['a zip bomb', bomb, 'unpacks to more than 16 MiB'],
    ['one that lies about its size', lying, 'it is damaged'],
    ['entities', '<!DOCTYPE kml [<!ENTITY a SYSTEM "other.kml">]><kml>&a;</kml>', 'XML entities'],
    ['deep folders', `<kml>${'<Folder>'.repeat(100_000)}`, 'more than 64 deep'],
    ['many attributes', `<kml>${`<a ${'b="" '.repeat(999)}/>`.repeat(301)}</kml>`, '300000 XML elements'],
    ['deep JSON', `{"type": "Feature", "a": ${'['.repeat(100_000)}`, 'more than 64 deep'],
    ['many JSON values', `{"type": "Feature", "a": [${'0,'.repeat(1_000_000)}]}`, '1000000 JSON values'],
    ['many properties', `{"type": "Feature", "properties": {${properties}}}`, '500 properties'],
    ['many rows', `name,lat,lon\n${'a,1,2\n'.repeat(20_001)}`, '20000 rows'],
    ['a cell far to the right', far(1000, 'XFD'), '4000000 cells'],
    ['a cell far down', far(2e9, 'A'), '4000000 cells'],
  ])('%s', async (_, content, limit) => expect(await refused(content)).toContain(limit));
});
