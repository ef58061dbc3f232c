import { failAt } from '../../text/place.js';
import type { SurveySite } from '../survey/site.js';
import { readCsv } from './csv.js';
import { Findings } from './findings.js';
import { ZIPS_NOT_READ, contentOf, type Content } from './format.js';
import { SURVEY_LIMITS } from './limits.js';
import { sitesIn } from './parse-sites.js';
import type { Table } from './table.js';

/** All that holds cells or says how to read them. */
const WORKBOOK_PARTS = /^xl\/(?!calcChain|chart|comments|drawings|externalLinks|pivot|theme).*\.xml(\.rels)?$/;

/** The sites of a list in any format. Throws one InputError with all of its problems. */
export async function readSites(
  bytes: Buffer,
  file: string,
  warn: (message: string) => void,
  content = contentOf(bytes, file),
): Promise<SurveySite[]> {
  const findings = new Findings(file, warn);
  return sitesIn(await tablesOf(bytes, content, findings), findings);
}

/** Each format's libraries are loaded only for a file that needs them. */
async function tablesOf(bytes: Buffer, content: Content, findings: Findings): Promise<Table[]> {
  switch (content.format) {
    case 'zip':
      return readZip(bytes, findings);
    case 'xml':
      return [(await import('./xml-maps.js')).readXmlMap(bytes, findings)];
    case 'geojson':
      return [await (await import('./geojson.js')).readGeoJson(content.text, findings)];
    default:
      if (bytes.length > SURVEY_LIMITS.bytes)
        failAt(
          findings.file,
          `too large: the limit for a survey in CSV is ${SURVEY_LIMITS.bytes / 2 ** 20} MiB. Is this the right file?`,
        );
      return [readCsv(content.text, findings)];
  }
}

async function readZip(bytes: Buffer, findings: Findings): Promise<Table[]> {
  const zip = new (await import('./zip.js')).Zip(bytes, findings.file);
  const holds = (pattern: RegExp): boolean => zip.names.some((name) => pattern.test(name));
  if (holds(/^xl\/workbook\.xml$/)) return (await import('./xlsx.js')).readXlsx(zip.unpack(WORKBOOK_PARTS), findings);
  if (holds(/\.kml$/i)) return [(await import('./xml-maps.js')).readKmz(zip.unpack(/\.kml$/i), findings)];
  const cause = ZIPS_NOT_READ.find(([pattern]) => holds(pattern))?.[1];
  return failAt(
    findings.file,
    cause ?? 'this is a zip with neither a KML file nor a workbook in it. Unpack it, and name the list of sites.',
  );
}
