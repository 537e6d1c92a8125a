// The part of the plane that the radar shows: pan, zoom, and clicks.

const CLICK_PX = 4;
const LEAST_PX_PER_NM = 0.08;
const MOST_PX_PER_NM = 120;

export class View {
  /** The [left, top] of the pointer, while it is over the canvas. */
  pointer = null;

  /** `onClick` gets the [x, y] of a click, in pixels. */
  constructor(canvas, box, onClick) {
    Object.assign(this, { canvas, box });
    this.fit();
    canvas.addEventListener("wheel", (event) => this.#zoom(event), { passive: false });
    canvas.addEventListener("pointermove", (event) => (this.pointer = [event.offsetX, event.offsetY]));
    canvas.addEventListener("pointerleave", () => (this.pointer = null));
    canvas.addEventListener("pointerdown", (down) => {
      const [x, y] = [this.x, this.y];
      let dragged = false;
      canvas.setPointerCapture(down.pointerId);
      canvas.onpointermove = ({ clientX, clientY }) => {
        dragged ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) > CLICK_PX;
        if (dragged) this.centre(x - (clientX - down.clientX) / this.scale, y + (clientY - down.clientY) / this.scale);
      };
      canvas.onpointerup = canvas.onpointercancel = (up) => {
        canvas.onpointermove = canvas.onpointerup = null;
        if (!dragged) onClick([up.offsetX, up.offsetY]);
      };
    });
  }

  /** Call before drawing. Until the user moves the view, it keeps the whole region in sight. */
  measure() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    if (!this.fitted) return;
    const [west, south, east, north] = this.box;
    [this.x, this.y] = [(west + east) / 2, (south + north) / 2];
    this.scale = Math.max(0.9 * Math.min(this.width / (east - west + 10), this.height / (north - south + 10)), LEAST_PX_PER_NM);
  }

  fit() {
    this.fitted = true;
    this.measure();
  }

  centre(x, y) {
    Object.assign(this, { x, y, fitted: false });
  }

  /** Centre on a point, and zoom in until at most so many NM are in sight. */
  closeIn(x, y, acrossNm) {
    this.scale = Math.max(this.scale, Math.min(this.width, this.height) / acrossNm);
    this.centre(x, y);
  }

  /** Pan to a point, if it is out of sight. */
  reveal(x, y) {
    const [left, top] = this.toScreen(x, y);
    if (left < 0 || left > this.width || top < 0 || top > this.height) this.centre(x, y);
  }

  /** Whether any of a box of the plane is in sight. */
  meets([west, south, east, north]) {
    return this.left(east) >= 0 && this.left(west) <= this.width && this.top(south) >= 0 && this.top(north) <= this.height;
  }

  left(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  top(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  toScreen(x, y) {
    return [this.left(x), this.top(y)];
  }

  toPlane(left, top) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  line(path) {
    return path.map(([, x, y]) => this.toScreen(x, y));
  }

  #zoom(event) {
    event.preventDefault();
    const [x, y] = this.toPlane(event.offsetX, event.offsetY);
    const scale = Math.min(Math.max(this.scale * Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), LEAST_PX_PER_NM), MOST_PX_PER_NM);
    this.centre(x - ((x - this.x) * this.scale) / scale, y - ((y - this.y) * this.scale) / scale);
    this.scale = scale;
  }
}
