// The line that tells what is under the pointer: its position, the wind, an airport, and the airspace there.

import { covers, floorFt, levelsText } from "./airspace.js";
import { byId, level, setText } from "./dom.js";

const AIRPORT_REACH_PX = 8;
const WIND_REACH_PX = 75;
const MOST_VOLUMES = 8;

/** Degrees and minutes, as on a chart. */
function angleText(degrees, digits, [positive, negative]) {
  const tenths = Math.round(Math.abs(degrees) * 600);
  const whole = String(Math.floor(tenths / 600)).padStart(digits, "0");
  const minutes = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${whole}°${minutes}'${degrees < 0 ? negative : positive}`;
}

function positionText(scene, surroundings, x, y) {
  if (scene.flat) return `x ${x.toFixed(1)} NM, y ${y.toFixed(1)} NM`;
  const place = surroundings.position(x, y);
  return place ? `${angleText(place.latitude, 2, "NS")} ${angleText(place.longitude, 3, "EW")}` : "";
}

function volumeText(volume) {
  return `${volume.name}, ${levelsText(volume)}${volume.declared_per_h ? `, declared ${volume.declared_per_h} an hour` : ""}`;
}

export function showPointer(view, scene, surroundings, frame) {
  byId("pointer").hidden = !view.pointer;
  if (!view.pointer) return;
  const [x, y] = view.toPlane(...view.pointer);
  const lines = [positionText(scene, surroundings, x, y)];
  const wind = frame.windFl !== null && surroundings.windNear(x, y, WIND_REACH_PX / view.scale);
  if (wind) lines.push(`wind ${String(Math.round(wind.fromDeg) || 360).padStart(3, "0")}° ${Math.round(wind.kt)} kt at FL${level(surroundings.wind.fl * 100)}`);
  const airport = scene.airports.find((each) => Math.hypot(each.x_nm - x, each.y_nm - y) * view.scale < AIRPORT_REACH_PX);
  if (airport) lines.push(`${airport.code} ${airport.name}, ${airport.movements.toLocaleString("en")} movements`);
  const here = (volumes) => volumes.filter((each) => covers(each, x, y)).sort((a, b) => floorFt(b) - floorFt(a) || 0);
  const volumes = [...here(frame.areas), ...here(frame.sectors)];
  lines.push(...volumes.slice(0, MOST_VOLUMES).map(volumeText));
  if (volumes.length > MOST_VOLUMES) lines.push(`and ${volumes.length - MOST_VOLUMES} more`);
  setText(byId("pointer"), lines.filter(Boolean).join("\n"));
}
