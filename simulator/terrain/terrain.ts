import { terrainFiles } from './files.js';
import type { Layer } from './grid.js';
import { hgtLayer, tileName } from './hgt.js';
import { turn, type Area } from './sphere.js';

/** The ground, from all the files given. Where they overlap the finest counts, and the others fill its voids. */
export class Terrain {
  /** The distance between the finest samples. */
  readonly metres: number;
  private readonly layers: Layer[];
  /** By square degree: the layers that may reach into it, so that a folder of many tiles costs no time. */
  private readonly nearby = new Map<number, Layer[]>();
  private last = { square: NaN, layers: [] as Layer[] };

  constructor(layers: Layer[]) {
    this.layers = layers.toSorted((a, b) => a.metres - b.metres);
    this.metres = this.layers[0]?.metres ?? Infinity;
  }

  /** Metres above the sea; NaN where no file says. */
  heightAt(lat: number, lon: number): number {
    for (const layer of this.layersNear(lat, lon)) {
      const height = layer.heightAt(lat, lon);
      if (height !== undefined && !Number.isNaN(height)) return height;
    }
    return NaN;
  }

  /** The tile that would hold a place that no file covers; null if one does, be it with a void. */
  missingTile(lat: number, lon: number): string | null {
    return this.layersNear(lat, lon).some((layer) => layer.heightAt(lat, lon) !== undefined)
      ? null
      : tileName(lat, lon);
  }

  private layersNear(lat: number, lon: number): Layer[] {
    const south = Math.floor(lat);
    const west = Math.floor(lon);
    const square = south * 1000 + west;
    if (square === this.last.square) return this.last.layers;
    if (!this.nearby.has(square)) {
      // A neighbouring tile can still hold the very edge.
      const away = ({ tile }: Layer): number =>
        tile ? Math.max(Math.abs(tile.south - south), Math.abs(turn(tile.west, west))) : 0;
      const near = this.layers.filter((layer) => away(layer) <= 1).sort((a, b) => away(a) - away(b));
      this.nearby.set(square, near);
    }
    this.last = { square, layers: this.nearby.get(square)! };
    return this.last.layers;
  }
}

/** Heights are sure to be known only within `areas`. Throws InputError. */
export async function loadTerrain(paths: string[], areas: Area[]): Promise<Terrain> {
  const layers: Layer[] = [];
  for (const file of paths.flatMap(terrainFiles)) {
    if (file.kind === 'hgt') layers.push(hgtLayer(file));
    else layers.push(...(await (await import('./geotiff.js')).tiffLayers(file, areas)));
  }
  return new Terrain(layers);
}
