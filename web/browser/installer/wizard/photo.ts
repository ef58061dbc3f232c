import { decodeQR } from 'qr/decode.js';

/** The longer side, in pixels. A photograph of a screen often reads only once its pixel pattern is blurred away. */
const SIZES = [1200, 700, 2000, 400];

/** What the QR code in a photograph holds; null if none can be read. A page without HTTPS may not use the camera live. */
export async function readPhoto(photo: Blob): Promise<string | null> {
  const picture = await createImageBitmap(photo).catch(() => null);
  if (!picture) return null;
  for (const size of SIZES) {
    const scale = Math.min(1, size / Math.max(picture.width, picture.height));
    const [width, height] = [picture.width, picture.height].map((side) => Math.ceil(side * scale));
    const canvas = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d')!;
    canvas.imageSmoothingQuality = 'high';
    canvas.drawImage(picture, 0, 0, width, height);
    try {
      return decodeQR(canvas.getImageData(0, 0, width, height));
    } catch {
      // Another size may do.
    }
  }
  return null;
}
