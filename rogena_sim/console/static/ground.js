// What lies under the traffic: the map, the airspace, the airports and the wind. It has a canvas of its own, which is
// drawn again only when one of them or the view changes.

import { levelsText } from "./airspace.js";
import { byId, cleared, colours, strokeLines, write } from "./dom.js";
import { Labels } from "./labels.js";

const MOST_AIRPORTS = 80;
const MOST_AIRPORTS_NAMED = 25;
const LEAST_NAMED_PX = 24;
const LEAST_NAMED_SECTOR_PX = 90;
const MOST_NAMED = 30;
const MANY_SECTORS = 60;
const LETTER_PX = 6.5;
const LEAST_LETTERS = 15;
const BARB_PX = 24;
const FOOT_PX = 30; // for the scale bar and the hint

export class Ground {
  /** The room that the names take, which the aircraft's labels keep clear of. */
  labels = null;
  #drawn = [];

  constructor(canvas, scene, surroundings) {
    Object.assign(this, { canvas, scene, surroundings });
  }

  /** `frame` has the `areas` and `sectors` to show, the `overloaded` ones, the selected flight's `ownSectors`, and `windFl`. */
  draw(view, frame) {
    const { map } = this.surroundings;
    const wind = frame.windFl === null ? null : this.surroundings.wind;
    const place = [view.x, view.y, view.scale, view.width, view.height, window.devicePixelRatio];
    const content = [...place, map, wind, ...frame.areas, "sectors", ...frame.sectors, "own", ...frame.ownSectors, "over", ...frame.overloaded];
    if (content.length === this.#drawn.length && content.every((each, index) => each === this.#drawn[index])) return;
    this.#drawn = content;

    const { pen } = cleared(this.canvas);
    const buttons = byId("layers");
    this.labels = new Labels(pen, view.width, view.height);
    this.labels.reserve(0, view.height - FOOT_PX, view.width, FOOT_PX);
    this.labels.reserve(view.width - buttons.offsetWidth - 10, 0, view.width, buttons.offsetHeight + 10);
    if (map) drawMap(pen, view, map);
    if (this.scene.flat) drawGrid(pen, view, this.scene.grid_nm);
    if (wind) drawBarbs(pen, view, wind.barbs, this.surroundings.position(view.x, view.y)?.latitude < 0);
    const sectors = frame.sectors.filter((each) => view.meets(each.box));
    const areas = frame.areas.filter((each) => view.meets(each.box));
    drawVolumes(pen, view, sectors, sectors.length > MANY_SECTORS ? colours["sector-faint"] : colours["sector-line"]);
    drawVolumes(pen, view, frame.ownSectors, colours.sector, 0.07 / frame.ownSectors.length);
    drawVolumes(pen, view, frame.overloaded, colours.conflict, 0.08, 2);
    drawVolumes(pen, view, this.scene.region, colours.region);
    drawVolumes(pen, view, areas, colours.area, 0.13);
    const airports = drawAirports(pen, view, this.scene.airports, this.labels);
    this.#name(view, areas, LEAST_NAMED_PX, colours.area, areaLines);
    for (const { code, x, y } of airports.slice(0, MOST_AIRPORTS_NAMED)) this.labels.beside(x, y, 4, [code], [colours.airport]);
    this.#name(view, [...frame.ownSectors, ...sectors], LEAST_NAMED_SECTOR_PX, colours.sector, (sector) => [sector.name]);
    drawScale(pen, view, this.scene);
  }

  /** Each name once, on the first of its parts that is large enough on the screen and has room. */
  #name(view, volumes, leastPx, colour, linesOf) {
    const named = new Set();
    for (const volume of volumes) {
      if (named.size === MOST_NAMED) return;
      const [west, south, east, north] = volume.box;
      if (named.has(volume.name) || Math.max(east - west, north - south) * view.scale < leastPx) continue;
      const [x, y] = view.toScreen(...volume.spot);
      if (this.labels.centred(x, y, linesOf(volume, (east - west) * view.scale), colour)) named.add(volume.name);
    }
  }
}

/** As much of its name as suits its width on the screen, and its levels if all of it does. The pointer tells the rest. */
function areaLines(area, widthPx) {
  const most = Math.max(Math.floor(widthPx / LETTER_PX), LEAST_LETTERS);
  const name = area.name.length <= most ? area.name : `${area.name.slice(0, most - 1).trimEnd()}…`;
  return name === area.name ? [name, levelsText(area)] : [name];
}

/** Make lines of the plane the pen's path. */
export function trace(pen, view, lines) {
  pen.beginPath();
  for (const line of lines) {
    pen.moveTo(view.left(line[0][0]), view.top(line[0][1]));
    for (const [x, y] of line) pen.lineTo(view.left(x), view.top(y));
  }
}

function drawMap(pen, view, map) {
  for (const [rings, colour] of [[map.land, colours.land], [map.lakes, colours.screen]]) {
    trace(pen, view, rings);
    pen.fillStyle = colour;
    pen.fill("evenodd");
  }
  for (const [lines, colour] of [[map.graticule, colours["grid-major"]], [map.borders, colours.border], [map.coasts, colours.coast]]) {
    trace(pen, view, lines);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1 });
    pen.stroke();
  }
}

function drawGrid(pen, view, spacing) {
  const [west, north] = view.toPlane(0, 0);
  const [east, south] = view.toPlane(view.width, view.height);
  while (spacing * view.scale < 9) spacing *= 4;
  for (const [step, colour] of [[spacing, colours.grid], [4 * spacing, colours["grid-major"]]]) {
    pen.fillStyle = colour;
    for (let x = Math.ceil(west / step) * step; x < east; x += step) pen.fillRect(Math.round(view.left(x)), 0, 1, view.height);
    for (let y = Math.ceil(south / step) * step; y < north; y += step) pen.fillRect(0, Math.round(view.top(y)), view.width, 1);
  }
}

function drawVolumes(pen, view, volumes, colour, fillAlpha = 0, lineWidth = 1) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth });
  for (const volume of fillAlpha ? volumes : []) {
    trace(pen, view, volume.rings);
    pen.globalAlpha = fillAlpha;
    pen.fill("evenodd");
  }
  trace(pen, view, volumes.flatMap((volume) => volume.rings));
  pen.globalAlpha = 1;
  pen.stroke();
}

/** A small triangle for each of the busiest airports in sight. Returns those, with their pixels. */
function drawAirports(pen, view, airports, labels) {
  const inSight = airports.filter(({ x_nm, y_nm }) => view.meets([x_nm, y_nm, x_nm, y_nm])).slice(0, MOST_AIRPORTS);
  const placed = inSight.map(({ code, x_nm, y_nm }) => ({ code, x: view.left(x_nm), y: view.top(y_nm) }));
  strokeLines(pen, placed.map(({ x, y }) => [[x, y - 4], [x + 4, y + 3], [x - 4, y + 3], [x, y - 4]]), colours.airport);
  for (const { x, y } of placed) labels.reserve(x - 3, y - 3, 6, 6);
  return placed;
}

/** As on a weather chart: the staff points into the wind, with a flag for 50 kt, a feather for 10 and half a one for 5. */
function drawBarbs(pen, view, barbs, southern) {
  Object.assign(pen, { strokeStyle: colours.wind, fillStyle: colours.wind, lineWidth: 1 });
  const side = southern ? -9 : 9;
  for (const [x, y, xKt, yKt] of barbs) {
    let kt = 5 * Math.round(Math.hypot(xKt, yKt) / 5);
    pen.save();
    pen.translate(view.left(x), view.top(y));
    pen.rotate(Math.atan2(yKt, -xKt));
    pen.beginPath();
    if (kt) {
      pen.moveTo(-BARB_PX / 2, 0);
      pen.lineTo(BARB_PX / 2, 0);
    } else {
      pen.arc(0, 0, 3, 0, 2 * Math.PI);
      pen.stroke();
      pen.beginPath();
    }
    for (let along = BARB_PX / 2 - (kt === 5 ? 3 : 0); kt > 0; ) {
      const worth = [50, 10, 5].find((each) => each <= kt);
      const length = worth === 5 ? 0.5 : 1;
      pen.moveTo(along, 0);
      pen.lineTo(along + (worth === 50 ? 0 : 3 * length), side * length);
      if (worth === 50) pen.lineTo(along - 4, 0);
      along -= worth === 50 ? 6 : 3;
      kt -= worth;
    }
    pen.fill();
    pen.stroke();
    pen.restore();
  }
}

/** The bar is true at the middle of the view. */
function drawScale(pen, view, scene) {
  const y = view.height - 12;
  const perNm = view.scale * scene.stretch(view.x, view.y);
  const nm = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((each) => each * perNm >= 60) ?? 1000;
  const right = 14 + nm * perNm;
  strokeLines(pen, [[[14, y - 5], [14, y], [right, y], [right, y - 5]]], colours.text);
  write(pen, `${nm} NM`, (14 + right) / 2, y - 5, colours.text, "center");
}
