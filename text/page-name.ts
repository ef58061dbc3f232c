/** On a node's LAN, this name leads to that node's own page. */
export const PAGE_NAME = 'rooftop.internal';
export const PAGE_URL = `http://${PAGE_NAME}/`;

/** What a join code's QR code holds. A browser never sends the part after "#" anywhere. */
export function joinLink(code: string): string {
  return `${PAGE_URL}#join=${code}`;
}

/** The join code in a link, in a pasted `rooftop init` command, or by itself. */
export function codeIn(text: string): string {
  return text.replace(/^[^]*?(#join=|--join[\s=]+)/, '').trim();
}
