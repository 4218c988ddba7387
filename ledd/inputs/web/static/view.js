// Draws a target's LEDs: as a thin band, or a whole matrix LED by LED.

const MOST_HEIGHT = 130;
const BAND_HEIGHT = 6;

export class View {
  #frame = [];
  #asked = false;

  constructor(canvas, wholeMatrix) {
    Object.assign(this, { canvas, wholeMatrix });
    new ResizeObserver(() => this.#ask()).observe(canvas);
  }

  show(bytes) {
    this.#frame = bytes;
    this.#ask();
  }

  shape(count, matrix) {
    Object.assign(this, { count, matrix });
    this.canvas.classList.toggle("matrix", Boolean(matrix && this.wholeMatrix));
    this.#ask();
  }

  #ask() {
    if (!this.#asked) requestAnimationFrame(() => this.#draw());
    this.#asked = true;
  }

  #draw() {
    this.#asked = false;
    const width = this.canvas.clientWidth;
    if (width > 0) this.matrix && this.wholeMatrix ? this.#drawMatrix(width) : this.#drawBand(width);
  }

  #context(width, height) {
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    return this.canvas.getContext("2d");
  }

  #drawBand(width) {
    const context = this.#context(width, BAND_HEIGHT);
    // A matrix's band is its middle row.
    const count = this.matrix?.width ?? this.count;
    const first = this.matrix ? Math.floor(this.matrix.height / 2) * count : 0;
    const pitch = this.canvas.width / count;
    for (let led = 0; led < count; led++) {
      context.fillStyle = this.#color(first + led);
      context.fillRect(Math.floor(led * pitch), 0, Math.ceil(pitch) + 1, this.canvas.height);
    }
  }

  #drawMatrix(width) {
    const { width: columns, height: rows } = this.matrix;
    const pitch = Math.min(width / columns, MOST_HEIGHT / rows, 32);
    const context = this.#context(width, rows * pitch);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.translate((width - columns * pitch) / 2, 0);
    for (let led = 0; led < this.count; led++) {
      context.fillStyle = this.#color(led);
      context.beginPath();
      context.arc(((led % columns) + 0.5) * pitch, (Math.floor(led / columns) + 0.5) * pitch, 0.42 * pitch, 0, 7);
      context.fill();
    }
  }

  #color(led) {
    const levels = [0, 1, 2].map((at) => this.#frame[3 * led + at] ?? 0);
    const unlit = Math.max(0, 36 - Math.max(...levels));
    return `rgb(${levels.map((level) => level + unlit).join(" ")})`;
  }
}
