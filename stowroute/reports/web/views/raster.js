// Draws boxes into a depth buffer. It needs no graphics card, hides exactly what is hidden, and knows whose each pixel is.

const LEAST_CELL = 4;  // pixels. A block's boxes are told apart where each is at least this large

// A pixel holds 0, or a face as (3 * piece + axis + 1) * 4, plus two bits that differ between neighbours in a block.
export const faceOf = (id) => (id >> 2) - 1;
export const pieceOf = (id) => Math.floor(faceOf(id) / 3);

export class Raster {
  ids = new Int32Array(0);
  depths = new Float32Array(0);

  clear(width, height) {
    Object.assign(this, { width, height });
    if (this.ids.length < width * height) [this.ids, this.depths] = [new Int32Array(width * height), new Float32Array(width * height)];
    this.ids.fill(0, 0, width * height);
    this.depths.fill(-Infinity, 0, width * height);
  }

  at(x, y) {
    return x >= 0 && y >= 0 && x < this.width && y < this.height ? this.ids[Math.floor(y) * this.width + Math.floor(x)] : 0;
  }

  // The camera's `origin` and its three `axes` are each [across, down, nearness].
  box(number, { at, size, grid }, { origin, axes }) {
    const [ex, ey, ez] = axes;
    const x = origin[0] + at[0] * ex[0] + at[1] * ey[0] + at[2] * ez[0];
    const y = origin[1] + at[0] * ex[1] + at[1] * ey[1] + at[2] * ez[1];
    const depth = at[0] * ex[2] + at[1] * ey[2] + at[2] * ez[2];
    for (let axis = 0; axis < 3; axis++) {
      const first = (axis + 1) % 3, second = (axis + 2) % 3, a = axes[first], b = axes[second], normal = axes[axis];
      const rows = grid ? cellsOf(a, size[first], grid[first]) : 1, columns = grid ? cellsOf(b, size[second], grid[second]) : 1;
      const out = normal[2] > 0 ? size[axis] : 0, u = size[first] / rows, v = size[second] / columns;
      for (let row = 0; row < rows; row++) {
        for (let column = 0; column < columns; column++) {
          const along = row * u, across = column * v;
          this.#parallelogram(
            (3 * number + axis + 1) * 4 + (row & 1) + 2 * (column & 1),
            x + out * normal[0] + along * a[0] + across * b[0], y + out * normal[1] + along * a[1] + across * b[1], depth + out * normal[2] + along * a[2] + across * b[2],
            u * a[0], u * a[1], u * a[2], v * b[0], v * b[1], v * b[2]);
        }
      }
    }
  }

  // From the corner (x, y, z) along the edges a and b. Each row of pixels lies between both pairs of parallel edges.
  #parallelogram(id, x, y, z, ax, ay, az, bx, by, bz) {
    const area = ax * by - ay * bx;
    if (!(Math.abs(area) > 1e-6)) return;
    const { ids, depths, width } = this, perColumn = (az * by - bz * ay) / area, perRow = (bz * ax - az * bx) / area;
    const isLevelA = Math.abs(ay) < 1e-6, isLevelB = Math.abs(by) < 1e-6;
    const slopeA = isLevelA ? 0 : ax / ay, lowA = isLevelA ? -Infinity : Math.min(0, -area / ay), highA = isLevelA ? Infinity : Math.max(0, -area / ay);
    const slopeB = isLevelB ? 0 : bx / by, lowB = isLevelB ? -Infinity : Math.min(0, area / by), highB = isLevelB ? Infinity : Math.max(0, area / by);
    const top = Math.max(Math.ceil(y + Math.min(ay, 0) + Math.min(by, 0) - 0.5), 0) | 0;
    const bottom = Math.min(Math.ceil(y + Math.max(ay, 0) + Math.max(by, 0) - 0.5), this.height) | 0;
    for (let row = top; row < bottom; row++) {
      const down = row + 0.5 - y, onA = x + down * slopeA, onB = x + down * slopeB;
      const left = Math.max(Math.ceil(Math.max(onA + lowA, onB + lowB) - 0.5), 0) | 0;
      const right = Math.min(Math.ceil(Math.min(onA + highA, onB + highB) - 0.5), width) | 0;
      let depth = z + down * perRow + (left + 0.5 - x) * perColumn;
      for (let pixel = row * width + left, end = row * width + right; pixel < end; pixel++, depth += perColumn) {
        if (depth > depths[pixel]) {
          depths[pixel] = depth;
          ids[pixel] = id;
        }
      }
    }
  }
}

function cellsOf(axis, length, count) {
  return Math.hypot(axis[0], axis[1]) * length >= LEAST_CELL * count ? count : 1;
}

// Colours as an ImageData's words hold them.
export const packed = (hex) => [1, 3, 5].reduce((word, at, part) => word | parseInt(hex.slice(at, at + 2), 16) << 8 * part, 255 << 24);

// `share` of the way from one to the other, two channels at a time.
export function mixed(from, to, share) {
  const part = share * 256 | 0, rest = 256 - part;
  return 255 << 24 | ((from & 0xff00ff) * rest + (to & 0xff00ff) * part >>> 8) & 0xff00ff | ((from & 0xff00) * rest + (to & 0xff00) * part >>> 8) & 0xff00;
}

// Each of `fills`, `edges` and `stripes` has a colour for each face. An edge is where the next pixel is another's.
export function paint(pixels, { ids, width, height }, { fills, edges, stripes }, ratio) {
  const stripe = ratio > 1 ? 3 : 2;
  for (let row = 1; row < height - 1; row++) {
    for (let column = 1, pixel = row * width + 1; column < width - 1; column++, pixel++) {
      const id = ids[pixel];
      if (!id) continue;
      const isEdge = ids[pixel + 1] !== id || ids[pixel + width] !== id || !ids[pixel - 1] || !ids[pixel - width];
      pixels[pixel] = (isEdge ? edges : (row + column >> stripe) % 3 ? fills : stripes)[faceOf(id)];
    }
  }
}

// Paints the `front` over the `rest` with a heavy outline. Whatever stands before it still shows faintly, like glass.
export function paintThrough(pixels, front, rest, { fills, edges, stripes }, ratio, ink) {
  const { ids, width, height } = front, heavy = Math.round(2 * ratio), stripe = ratio > 1 ? 3 : 2;
  for (let row = heavy; row < height - heavy; row++) {
    for (let column = heavy, pixel = row * width + heavy; column < width - heavy; column++, pixel++) {
      const id = ids[pixel];
      if (!id) continue;
      const isOutline = !(ids[pixel - heavy] && ids[pixel + heavy] && ids[pixel - heavy * width] && ids[pixel + heavy * width]);
      const colour = (ids[pixel + 1] !== id || ids[pixel + width] !== id ? edges : (row + column >> stripe) % 3 ? fills : stripes)[faceOf(id)];
      pixels[pixel] = isOutline ? ink : rest.depths[pixel] > front.depths[pixel] ? mixed(colour, pixels[pixel], 0.3) : colour;
    }
  }
}
