/** What the geometry of a map says of a point, as it is written there. Lengths are in metres. */
export interface Point {
  lat: string;
  lon: string;
  /** Above the ground. */
  height?: string;
  /** Of the ground, above the sea. */
  elevation?: string;
  /** Of the antenna, above the sea. */
  altitude?: string;
}

export interface Row {
  /** Tidied. A missing one is blank. */
  cells: string[];
  /** Where it is in its file: `line 3`, `feature 2`. */
  at: string;
  point?: Point;
}

/** Every format is brought to this, so that a map's properties are read as a sheet's columns are. */
export interface Table {
  format: 'csv' | 'workbook' | 'map';
  header: Row;
  rows: Row[];
}

export function tidy(cell: string): string {
  return cell
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .normalize('NFC');
}

/** What people and programs put in a cell that does not apply. */
export function isBlank(cell: string | undefined): boolean {
  return /^(|[-–—?]|n\/a|none|null|unknown|not available|tb[acd])$/i.test(cell ?? '');
}

/** Takes off the apostrophe that keeps a spreadsheet from running a cell as a formula. */
export function unguarded(cell: string): string {
  return cell.replace(/^'(?='*[=+@-])/, '');
}
