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
    let near = this.nearby.get(south * 1000 + west);
    if (!near) {
      const touches = ({ tile }: Layer): boolean =>
        !tile || (Math.abs(tile.south - south) <= 1 && Math.abs(turn(tile.west, west)) <= 1);
      this.nearby.set(south * 1000 + west, (near = this.layers.filter(touches)));
    }
    return near;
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
