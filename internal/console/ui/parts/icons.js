import { svg } from "../core/dom.js";

/** @type {(x: number, y: number, radius: number) => string} */
const circle = (x, y, radius) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** @type {(x: number, y: number, width: number, height: number) => string} */
const box = (x, y, width, height) =>
  `M${x + 2} ${y}h${width - 4}q2 0 2 2v${height - 4}q0 2-2 2h${4 - width}q-2 0-2-2v${4 - height}q0-2 2-2z`;

// Strokes on a grid of 20 by 20.
const strokes = {
  overview: `${box(3, 3, 6, 8)}${box(11.5, 3, 5.5, 4.5)}${box(3, 13, 6, 4)}${box(11.5, 9.5, 5.5, 7.5)}`,
  undo: "M7 4L3.5 7.5 7 11M4 7.5h8a4.3 4.3 0 0 1 0 8.6H7",
  user: `${circle(10, 6.5, 3.2)}M3.8 17c.6-3.2 3-4.6 6.2-4.6s5.6 1.4 6.2 4.6`,
  group: `${circle(7.5, 7, 2.8)}M2 16.5c.5-2.8 2.6-4 5.5-4s5 1.2 5.5 4M13 4.4c3 .7 3 4.5 0 5.2M15.2 12.9c1.5.6 2.5 1.8 2.8 3.6`,
  role: "M10 2.5l6.2 2.3v4.7c0 3.9-2.6 6.6-6.2 8-3.6-1.4-6.2-4.1-6.2-8V4.8z",
  organization: "M4 17V4.5Q4 3 5.5 3h5Q12 3 12 4.5V17M12 8h3q1.5 0 1.5 1.5V17M2.5 17h15M7 6.5h2M7 9.7h2M7 13h2",
  userType: `${box(2.5, 4, 15, 12)}${circle(7.3, 8.8, 1.4)}M5 13q2.3-1.8 4.6 0M12.3 8.5H15M12.3 11.5H15`,
  object: "M10 2.5l6.5 3.6v7.8L10 17.5l-6.5-3.6V6.1zM3.7 6.3L10 9.8l6.3-3.5M10 9.8v7.5",
  matrix: `${box(3, 3, 14, 14)}M3 8h14M3 12.5h14M8 3v14`,
  path: `${circle(4.5, 10, 2)}${circle(15.5, 5, 2)}${circle(15.5, 15, 2)}M6.5 10c4 0 3-5 7-5M6.5 10c4 0 3 5 7 5`,
  clock: `${circle(10, 10, 7.2)}M10 6v4.2l2.8 1.7`,
  transfer: "M6.5 16V4M3.3 7.2L6.5 4l3.2 3.2M13.5 4v12M10.3 12.8l3.2 3.2 3.2-3.2",
  upload: "M10 13V3.5M6.3 7L10 3.3 13.7 7M3.5 13v2q0 2 2 2h9q2 0 2-2v-2",
  download: "M10 3v9.5M6.3 9l3.7 3.7L13.7 9M3.5 13v2q0 2 2 2h9q2 0 2-2v-2",
  file: "M11.5 2.5h-5q-2 0-2 2v11q0 2 2 2h7q2 0 2-2v-9zM11.5 2.5v4h4",
  resource: "M10 3l7.5 3.8L10 10.6 2.5 6.8zM2.5 10.2L10 14l7.5-3.8M2.5 13.6l7.5 3.8 7.5-3.8",
  code: "M6.5 6l-4 4 4 4M13.5 6l4 4-4 4M11.2 4.5l-2.4 11",
  key: `${circle(6.5, 13.5, 3.5)}M9 11l7.5-7.5M14 6l2.3 2.3M11.8 8.2l1.6 1.6`,
  lock: `${box(4, 8.5, 12, 8.5)}M6.8 8.5V6.2a3.2 3.2 0 0 1 6.4 0v2.3`,
  search: `${circle(9, 9, 5.5)}M13.2 13.2L17 17`,
  settings: `${circle(7, 6, 2)}${circle(13, 14, 2)}M3 6h2M9 6h8M3 14h8M15 14h2`,
  sun: `${circle(10, 10, 3.2)}M10 2.3v1.5M10 16.2v1.5M2.3 10h1.5M16.2 10h1.5M4.5 4.5l1.1 1.1M14.4 14.4l1.1 1.1M4.5 15.5l1.1-1.1M14.4 5.6l1.1-1.1`,
  moon: "M16.8 11.8A7 7 0 1 1 8.2 3.2a5.8 5.8 0 0 0 8.6 8.6z",
  signOut: "M8 3.5H5.5q-2 0-2 2v9q0 2 2 2H8M8.5 10H17M13.8 6.8L17 10l-3.2 3.2",
  menu: "M3.5 5.5h13M3.5 10h13M3.5 14.5h13",
  more: `${circle(4.5, 10, 0.6)}${circle(10, 10, 0.6)}${circle(15.5, 10, 0.6)}`,
  plus: "M10 4.5v11M4.5 10h11",
  edit: "M3.5 16.5l.8-3.7 9-9q1-.8 2 0l.9.9q.8 1 0 2l-9 9zM11.8 5.3l2.9 2.9",
  trash: "M3.5 5.5h13M7.8 5.5V3.3h4.4v2.2M5.2 5.5l.7 10q.1 1.5 1.6 1.5h5q1.5 0 1.6-1.5l.7-10",
  copy: `${box(7, 7, 10, 10)}M13 4.5Q13 3 11.5 3H5Q3 3 3 5v6.5Q3 13 4.5 13`,
  check: "M4.5 10.5l3.6 3.6 7.4-8",
  close: "M5.5 5.5l9 9M14.5 5.5l-9 9",
  left: "M12 5l-5 5 5 5",
  right: "M8 5l5 5-5 5",
  down: "M5.5 8l4.5 4.5L14.5 8",
  info: `${circle(10, 10, 7.2)}M10 9.3v4.2M10 6.5v.1`,
  warning: "M8.7 3.8q1.3-1.8 2.6 0l6.2 10.8q.9 2-1.3 2H3.8q-2.2 0-1.3-2zM10 7.7v3.5M10 13.8v.1",
};

/** @typedef {keyof typeof strokes} IconName */

/** @param {IconName} name */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" }, svg("path", { d: strokes[name] }));
}
