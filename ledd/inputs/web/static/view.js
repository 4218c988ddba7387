// Draws a target's LEDs: a matrix as a matrix, a strip wrapped into rows.

const MOST_HEIGHT = 260;
const BORDER = 8;

export class View {
  #frame = null;
  #asked = false;

  constructor(canvas, count, matrix) {
    Object.assign(this, { canvas, count, matrix });
    new ResizeObserver(() => this.#ask()).observe(canvas);
  }

  show(bytes, channels) {
    this.#frame = { bytes, channels };
    this.#ask();
  }

  #ask() {
    if (!this.#asked) requestAnimationFrame(() => this.#draw());
    this.#asked = true;
  }

  #draw() {
    this.#asked = false;
    const { canvas, count } = this;
    const room = canvas.clientWidth - 2 * BORDER;
    if (room <= 0) return;
    const columns = this.matrix?.width ?? Math.min(count, Math.max(30, Math.ceil(Math.sqrt(4 * count))));
    const rows = Math.ceil(count / columns);
    const pitch = Math.min(room / columns, MOST_HEIGHT / rows, 40);
    const scale = devicePixelRatio;
    canvas.width = Math.round(canvas.clientWidth * scale);
    canvas.height = Math.round((rows * pitch + 2 * BORDER) * scale);
    const pen = canvas.getContext("2d");
    pen.scale(scale, scale);
    pen.translate(BORDER + (room - columns * pitch) / 2, BORDER);
    for (let led = 0; led < count; led++) {
      pen.fillStyle = this.#color(led);
      pen.beginPath();
      pen.arc(((led % columns) + 0.5) * pitch, (Math.floor(led / columns) + 0.5) * pitch, 0.42 * pitch, 0, 7);
      pen.fill();
    }
  }

  #color(led) {
    const { bytes, channels } = this.#frame ?? { bytes: [], channels: 3 };
    const white = channels === 4 ? bytes[4 * led + 3] : 0;
    const levels = [0, 1, 2].map((at) => Math.min(255, (bytes[channels * led + at] ?? 0) + white));
    const peak = Math.max(...levels);
    // An LED at a tenth of its current still looks bright, so lift dim ones and keep their hue.
    const lift = peak && Math.sqrt(255 / peak);
    return `rgb(${levels.map((level) => Math.round(Math.max(26 - peak, level * lift))).join(" ")})`;
  }
}
