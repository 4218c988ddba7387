// Each palette as its gradient.

import { markChosen, useArrows } from "./arrows.js";
import { gradient } from "./color.js";
import { capital, copy, fill } from "./parts.js";

const NONE = "default";

export class PalettesTab {
  constructor(element, set) {
    Object.assign(this, { set, tiles: element.querySelector(".tiles") });
    useArrows(this.tiles);
  }

  list(names, colors) {
    fill(this.tiles, [NONE, ...names], (name) => this.#tile(name));
    for (const tile of this.tiles.children) {
      const stops = colors.get(tile.dataset.key);
      if (stops) tile.style.setProperty("--color", gradient(stops));
    }
  }

  update({ state }) {
    markChosen(this.tiles, state.on && !state.frames ? (state.palette ?? NONE) : null);
  }

  #tile(palette) {
    const tile = copy("tile");
    tile.lastElementChild.textContent = palette === NONE ? "None" : capital(palette);
    tile.onclick = () => this.set({ on: true, palette });
    return tile;
  }
}
