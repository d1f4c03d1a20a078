// Lays the tiles out as large as the screen allows. The stylesheet uses the result only on wide screens.

// In units of the tile's own type size.
const TILE = { width: 13.5, height: 8.3, line: 1.15 };
const GAP_PX = 10;
// Below the smallest, the list scrolls instead.
const [SMALLEST_PX, LARGEST_PX] = [15, 64];

/** Sets the variables on `root`, whose attributes no update replaces. */
export function fitTiles(root) {
  const list = root.querySelector(".tiles");
  if (!list) return;
  const [count, { clientWidth: width, clientHeight: height }] = [list.children.length, list];
  const tileHeight = TILE.height + (list.querySelector(".line.facts") ? TILE.line : 0);
  const share = (length, parts) => (length - GAP_PX * (parts - 1)) / parts;
  const layouts = Array.from({ length: count }, (_, index) => {
    const columns = index + 1;
    const [across, down] = [
      share(width, columns) / TILE.width,
      share(height, Math.ceil(count / columns)) / tileHeight,
    ];
    return { columns, across, size: Math.min(across, down) };
  });
  const legible = layouts.filter(({ columns, across }) => columns === 1 || across >= SMALLEST_PX);
  const best = legible.reduce((one, other) => (other.size >= one.size ? other : one));
  root.style.setProperty("--columns", best.columns);
  root.style.setProperty(
    "--tile-size",
    `${Math.floor(Math.min(Math.max(best.size, SMALLEST_PX), LARGEST_PX))}px`,
  );
}
