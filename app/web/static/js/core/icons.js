import { svg } from "./dom.js";

// Each level has its own outline, so that none depends on colour.
const PATHS = {
  high: "M8 2.5h8L21.5 8v8L16 21.5H8L2.5 16V8zM12 7v6M12 16.5v.5",
  elevated: "M12 3 22 20.5H2zM12 10v4.5M12 17.3v.4",
  unobserved: "M2 12q10-13 20 0-10 13-20 0zM4 3.5l16 17",
  episode: "M2 12h5l3-8 4 16 3-8h5",
  quiet: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16z",
  offline: "M2.5 9q9.5-8 19 0M6 13q6-5 12 0M9.5 16.5q2.5-2 5 0M12 20v.1M4 3l16 18",
  info: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 11v6M12 7.3v.4",
  check: "M4 12.5 9.5 18 20 6.5",
  waiting: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7v5l3.5 2",
  rising: "M5 19 19 5M9 5h10v10",
  falling: "M5 5l14 14M19 9v10H9",
  steady: "M3 12h18M15 6l6 6-6 6",
  sound: "M3 9v6h4l5 4.5v-15L7 9zM16 9q2.5 3 0 6M19 6q5 6 0 12",
  silent: "M3 9v6h4l5 4.5v-15L7 9zM16 9l6 6M22 9l-6 6",
  undo: "M8 4 3 9l5 5M3 9h12a5.5 5.5 0 0 1 0 11h-4",
  help: "M4 17.5h16l-2-3V10a6 6 0 0 0-12 0v4.5zM10 21h4M2 8q.6-3 3-5M22 8q-.6-3-3-5",
  asleep: "M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z",
  off_ward: "M13 4H5v16h8M10 12h11M17 8l4 4-4 4",
  bedside: "M3 5v15M3 16h18v4M21 16v-3a3 3 0 0 0-3-3h-7v6M7 12v.5",
  close: "M5 5l14 14M19 5 5 19",
  print: "M7 9V3h10v6M7 17H3V9h18v8h-4M7 14h10v7H7z",
  user: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM4 21q1-6 8-6t8 6",
};

export function icon(name) {
  return svg("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
}
