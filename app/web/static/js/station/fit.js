// Lays the tiles out as large as the screen allows. The stylesheet uses the result only on wide screens.

// In units of the tile's own type size.
const TILE = { width: 14.5, height: 8.3, line: 1.15 };
const GAP_PX = 10;
// Below the smallest, the list scrolls instead.
const [SMALLEST_PX, LARGEST_PX] = [15, 64];
// However many patients are listed below them, the live tiles keep this share of the height.
const LEAST_SHARE = 0.65;

/** Sets the variables on `root`, whose attributes no update replaces. */
export function fitTiles(root) {
  const list = root.querySelector(".tiles");
  if (!list) return;
  const section = list.parentElement;
  const [above, below] = [list.previousElementSibling, list.nextElementSibling].map(outerHeight);
  const height = Math.floor(
    Math.max(section.clientHeight - above - below - 1, LEAST_SHARE * section.clientHeight),
  );
  const tileHeight = TILE.height + (list.querySelector(".line.facts") ? TILE.line : 0);
  const count = list.children.length;
  const { columns, size } = bestLayout(count, list.clientWidth, height, tileHeight);
  const variables = {
    "--columns": columns,
    // Among a few large tiles, an empty place would be a large part of the screen.
    "--last-span": columns <= 3 ? 1 + columns * Math.ceil(count / columns) - count : 1,
    "--tiles-height": `${height}px`,
    "--tile-size": `${Math.floor(Math.min(Math.max(size, SMALLEST_PX), LARGEST_PX))}px`,
  };
  for (const [name, value] of Object.entries(variables)) root.style.setProperty(name, value);
}

function outerHeight(element) {
  if (!element) return 0;
  const { marginTop, marginBottom } = getComputedStyle(element);
  return element.offsetHeight + Number.parseFloat(marginTop) + Number.parseFloat(marginBottom);
}

function bestLayout(count, width, height, tileHeight) {
  const share = (length, parts) => (length - GAP_PX * (parts - 1)) / parts;
  const layouts = Array.from({ length: count }, (_, index) => {
    const columns = index + 1;
    const across = share(width, columns) / TILE.width;
    const down = share(height, Math.ceil(count / columns)) / tileHeight;
    return { columns, across, size: Math.min(across, down) };
  });
  const legible = layouts.filter(({ columns, across }) => columns === 1 || across >= SMALLEST_PX);
  return legible.reduce((best, other) => (other.size > best.size ? other : best));
}
