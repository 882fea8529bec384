// A picture in two canvases: one that is seldom painted, and over it one for what moves.

import { element } from "./dom.js";
import { wake, watcher } from "./frames.js";
import { FONT } from "./palette.js";

export class Surface {
  width = 0;
  height = 0;
  #stillChanged = watcher();

  constructor(host) {
    this.host = host;
    [this.still, this.live] = ["still", "live"].map((name) => element(`canvas.${name}`));
    host.prepend(this.still, this.live);
    new ResizeObserver(([{ contentRect }]) => {
      this.width = contentRect.width;
      this.height = contentRect.height;
      wake();
    }).observe(host);
  }

  get ratio() {
    return Math.min(devicePixelRatio, 2);
  }

  /** Paint the still picture again, if the size or any of its `inputs` has changed. */
  paintStill(inputs, paint) {
    if (this.#stillChanged(this.width, this.height, this.ratio, ...inputs)) this.#paint(this.still, paint);
  }

  paintLive(paint) {
    this.#paint(this.live, paint);
  }

  /** Where a pointer is, in the picture's own pixels. */
  locate({ clientX, clientY }) {
    const { left, top } = this.host.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** `begin(event)` may return the gesture's `move(event)` and `end(event)`. Each pointer has its own. */
  onDrag(begin) {
    const gestures = new Map();
    const end = (event) => {
      gestures.get(event.pointerId)?.end?.(event);
      gestures.delete(event.pointerId);
    };
    this.host.addEventListener("pointerdown", (event) => {
      const gesture = event.button === 0 && event.target === this.live && begin(event);
      if (!gesture) return;
      gestures.set(event.pointerId, gesture);
      this.live.setPointerCapture(event.pointerId);
    });
    this.host.addEventListener("pointermove", (event) => gestures.get(event.pointerId)?.move?.(event));
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"])
      this.host.addEventListener(type, end);
    this.live.addEventListener("contextmenu", (event) => gestures.size && event.preventDefault());
  }

  #paint(canvas, paint) {
    const [width, height] = [this.width, this.height].map((length) => Math.round(length * this.ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.clearRect(0, 0, width, height);
    if (Math.min(this.width, this.height) < 64) return;
    pen.save();
    pen.scale(this.ratio, this.ratio);
    Object.assign(pen, { font: FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    paint(pen);
    pen.restore();
  }
}

/** The largest square in a surface, with x to the right and y upwards, both 0–1. */
export function squareIn({ width, height }, margin) {
  const side = Math.min(width, height) - 2 * margin;
  const [left, bottom] = [(width - side) / 2, (height + side) / 2];
  return {
    side,
    toPixels: (x, y) => [left + x * side, bottom - y * side],
    fromPixels: (x, y) => [(x - left) / side, (bottom - y) / side],
  };
}

export function disc(pen, x, y, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

export function ring(pen, x, y, radius, colour, width = 1.5) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.stroke();
}

export function polyline(pen, corners) {
  pen.beginPath();
  for (const corner of corners) pen.lineTo(...corner);
}

/** A voice's mark: a disc with the first letters of its name. */
export function badge(pen, x, y, voice) {
  disc(pen, x, y, 9, voice.colour);
  pen.fillStyle = "#101216";
  pen.fillText(voice.name.slice(0, 2), x, y + 0.5);
}
