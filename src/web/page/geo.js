// Geometry on a sphere, which is good to 0.5 %.

/** @import { Point } from "./types.js" */

const RADIUS_M = 6_371_000;
const RADIANS = Math.PI / 180;

/**
 * The range along the ground, the true bearing, and the elevation over the curve of the Earth.
 * @param {Point} from
 * @param {Point} to
 */
export function look(from, to) {
  const [a, b, east] = [from.lat * RADIANS, to.lat * RADIANS, (to.lon - from.lon) * RADIANS];
  const y = Math.sin(east) * Math.cos(b);
  const x = Math.cos(a) * Math.sin(b) - Math.sin(a) * Math.cos(b) * Math.cos(east);
  const along = Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(east);
  const angle = Math.atan2(Math.hypot(x, y), along);
  const [low, high] = [RADIUS_M + (from.alt ?? 0), RADIUS_M + (to.alt ?? 0)];
  const rise = Math.atan2(high * Math.cos(angle) - low, high * Math.sin(angle));
  return {
    range: angle * RADIUS_M,
    bearing: (Math.atan2(y, x) / RADIANS + 360) % 360,
    elevation: to.alt === null ? null : rise / RADIANS,
  };
}

/**
 * @param {L.LatLng} from
 * @param {number} bearing
 * @param {number} metres
 * @returns {L.LatLngTuple}
 */
export function travel(from, bearing, metres) {
  const [lat, angle, course] = [from.lat * RADIANS, metres / RADIUS_M, bearing * RADIANS];
  const sine = Math.sin(lat) * Math.cos(angle) + Math.cos(lat) * Math.sin(angle) * Math.cos(course);
  const east = Math.atan2(
    Math.sin(course) * Math.sin(angle) * Math.cos(lat),
    Math.cos(angle) - Math.sin(lat) * sine,
  );
  return [Math.asin(sine) / RADIANS, from.lng + east / RADIANS];
}

/**
 * The same meridian, written so that no line to it from `near` goes the long way round.
 * @param {number} lon
 * @param {number} near
 */
export function unwrap(lon, near) {
  return lon + 360 * Math.round((near - lon) / 360);
}

/** @param {number} least The answer is the next 1, 2 or 5 times a power of ten. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((step) => step * power >= least) ?? 10);
}

/**
 * In metres a second, over at least 10 s, since one fix's noise would swamp it.
 * @param {Point[]} points
 * @param {number} at
 */
export function climb(points, at) {
  const point = points[at];
  let from = at;
  while (from > 0 && at - from < 200 && point.t - points[from].t < 10) from -= 1;
  const { t, alt } = points[from];
  const isKnown = point.t - t >= 5 && point.t - t < 3600;
  return isKnown && alt !== null && point.alt !== null ? (point.alt - alt) / (point.t - t) : null;
}
