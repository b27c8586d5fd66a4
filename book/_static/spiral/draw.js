// The two pictures of the live figure. Both are drawn in pixels, so that text keeps its size on a
// phone.
// biome-ignore-all lint/correctness/noUnusedVariables: controls.js calls the drawing functions

const range = (count) => [...Array(count).keys()];

// A number to two digits, as in "0.063" or "1.6 billion".
function twoDigits(value) {
  if (0 < value && value < 1e-4) return "under 0.0001";
  return value.toLocaleString("en", {
    maximumSignificantDigits: 2,
    notation: value < 1e6 ? "standard" : "compact",
    compactDisplay: "long",
  });
}

// SVG's path data for a line through some pixels, and for a circle.
function polyline(points) {
  const coordinates = points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
  return points.length > 0 ? `M${coordinates.join("L")}` : "";
}

function circle([x, y], r) {
  return `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
}

// Sets attributes on the part of a picture that has this class, and returns that part.
function setPart(picture, className, attributes) {
  const part = picture.querySelector(`.${className}`);
  for (const [name, value] of Object.entries(attributes)) part.setAttribute(name, value);
  return part;
}

// The plane

const HOME = { left: -0.7, right: 1.45, bottom: -0.62, top: 1.0 }; // the part always in view
const FARTHEST_FOLLOWED = 5; // the view follows a path no farther than this from the origin
const FARTHEST_DRAWN = 200; // a point beyond this is drawn nearer, since SVG drops huge paths
const ROOM_ROUND_PATH = 1.12;
const MARKED_STEPS = 8;
const COIL_CORNERS = 25;
const COIL_WIDTH = 4; // in pixels, to each side

// The centre and the width of the smallest view that holds HOME and the path.
function viewOf({ iterates }, picture) {
  const withRoom = (part) => ROOM_ROUND_PATH * clip(part, -FARTHEST_FOLLOWED, FARTHEST_FOLLOWED);
  const xs = iterates.map(([x]) => withRoom(x));
  const ys = iterates.map(([, y]) => withRoom(y));

  const left = Math.min(HOME.left, ...xs);
  const right = Math.max(HOME.right, ...xs);
  const bottom = Math.min(HOME.bottom, ...ys);
  const top = Math.max(HOME.top, ...ys);

  const widthForHeight = ((top - bottom) * picture.clientWidth) / picture.clientHeight;
  return {
    x: (left + right) / 2,
    y: (bottom + top) / 2,
    width: Math.max(right - left, widthForHeight),
  };
}

// The maps from the plane to pixels and back, and the pixels in one unit of length.
function mappingOf(view, { clientWidth: width, clientHeight: height }) {
  const unit = width / view.width;
  return {
    unit,
    toPixel(z) {
      const [x, y] = z.map((part) => part / Math.max(1, Math.hypot(...z) / FARTHEST_DRAWN));
      return [width / 2 + unit * (x - view.x), height / 2 - unit * (y - view.y)];
    },
    toPoint([u, v]) {
      return [view.x + (u - width / 2) / unit, view.y - (v - height / 2) / unit];
    },
  };
}

// The flow along -F goes round in circles. They keep their radii, which shows how far the view has
// zoomed: their spacing is a quarter times a power of two, and at least 36 pixels.
function drawField(picture, { toPixel, unit }) {
  const quarter = unit / 4;
  const spacing = quarter * 2 ** Math.ceil(Math.log2(36 / quarter));
  const origin = toPixel([0, 0]);
  const radii = range(10).map((k) => (k + 1) * spacing);

  const arrowheads = radii.flatMap((radius, k) => {
    const count = 2 * k + 4;
    return range(count).map((j) => arrowhead(origin, radius, (2 * Math.PI * (j + 0.5)) / count));
  });
  setPart(picture, "flow", { d: radii.map((radius) => circle(origin, radius)).join("") });
  setPart(picture, "arrows", { d: arrowheads.join("") });
}

// A chevron on the circle round [x, y], pointing anticlockwise.
function arrowhead([x, y], radius, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const corner = (outwards, forwards) => [
    x + (radius + outwards) * cos - forwards * sin,
    y - (radius + outwards) * sin - forwards * cos,
  ];
  return polyline([corner(-3, -3), corner(0, 3), corner(3, -3)]);
}

function outline({ lower, upper, center, radius }, { toPixel, unit }) {
  if (radius) return circle(toPixel(center), radius * unit);
  if (!lower) return "";

  const corners = [lower, [upper[0], lower[1]], upper, [lower[0], upper[1]]];
  return `${polyline(corners.map(toPixel))}Z`;
}

// The resting points of every spring from very weak to very stiff, about evenly spaced.
function restingCurve({ set, start }) {
  const strengths = range(160).map((k) => Math.tan(((k + 0.01) / 159.02) * (Math.PI / 2)));
  return strengths.map((mu) => set.restingPoint(start, mu));
}

// The spring: a zigzag from the anchor to the iterate, with a straight piece at each end.
function coil(anchor, iterate) {
  const [dx, dy] = [iterate[0] - anchor[0], iterate[1] - anchor[1]];
  const length = Math.hypot(dx, dy) || 1;
  const width = Math.min(COIL_WIDTH, length / 8);

  const corners = range(COIL_CORNERS).map((k) => {
    const along = k / (COIL_CORNERS - 1);
    const isOnEndPiece = k < 3 || k >= COIL_CORNERS - 3;
    const across = isOnEndPiece ? 0 : ((-1) ** k * width) / length;
    return [anchor[0] + along * dx - across * dy, anchor[1] + along * dy + across * dx];
  });
  return polyline(corners);
}

// The names of the start and the solution give way when they would crowd each other, or a path
// seen from afar. All numbers are pixels.
function drawNames(picture, [startX, startY], [starX, starY], unit) {
  const opacity = clip((unit - 50) / 20, 0, 1);

  // The start's name stands on the side away from the solution, if the picture has room there.
  const prefersBelow = startY > starY - 45;
  const isBelow = prefersBelow ? startY < picture.clientHeight - 34 : startY < 34;
  const sideways = startX > starX ? 26 : -26;
  setPart(picture, "start", {
    x: clip(startX + sideways, 50, picture.clientWidth - 50),
    y: startY + (isBelow ? 28 : -19),
    opacity,
  });

  const isCrowded = distance([startX, startY], [starX - 50, starY]) < 60;
  setPart(picture, "solution", { x: starX - 13, y: starY + 4, opacity: isCrowded ? 0 : opacity });
}

// The plane, with the iterate and its resting point at step t.
function drawPlane(picture, state, view, t) {
  const mapping = mappingOf(view, picture);
  const { toPixel, unit } = mapping;
  const path = state.iterates.map(toPixel);
  const anchor = path[0];
  const iterate = path[t];
  const star = toPixel(state.set.solution);
  const target = toPixel(state.resting[t] ?? state.start);

  drawField(picture, mapping);
  setPart(picture, "set", { d: outline(state.set, mapping) });
  setPart(picture, "resting", { d: polyline(restingCurve(state).map(toPixel)) });
  setPart(picture, "spring", { d: coil(anchor, iterate) });

  const dots = path.slice(1, MARKED_STEPS + 1).map((pixel) => circle(pixel, 2.4));
  setPart(picture, "run", { d: polyline(path), style: `--width: ${clip(unit / 60, 1.4, 2.2)}px` });
  setPart(picture, "steps", { d: dots.join("") });

  const visibility = t < STEPS ? "visible" : "hidden";
  setPart(picture, "star", { transform: `translate(${star})` });
  setPart(picture, "target", { cx: target[0], cy: target[1], visibility });
  setPart(picture, "iterate", { cx: iterate[0], cy: iterate[1] });
  drawNames(picture, anchor, star, unit);

  const handle = picture.parentElement.querySelector(".handle");
  handle.style.translate = `${anchor[0]}px ${anchor[1]}px`;
}

// The chart

const MARGIN = { left: 40, right: 18, top: 26, bottom: 36 }; // round the curves
const DECADES = 4; // that the vertical axis spans

const chartWidth = (picture) => picture.clientWidth - MARGIN.left - MARGIN.right;
const chartHeight = (picture) => picture.clientHeight - MARGIN.top - MARGIN.bottom;

// The step that lies under a pixel of the chart.
function stepAt(picture, x) {
  const share = (x - MARGIN.left) / chartWidth(picture);
  return Math.round(STEPS ** clip(share, 0, 1));
}

// The logarithmic axes. The top is at 100, or lower for a start near the solution.
function scalesOf(picture, state) {
  const width = chartWidth(picture);
  const height = chartHeight(picture);
  const H0 = distance(state.start, state.set.solution);
  const topExponent = 2 + Math.log10(Math.min(1, 2 * H0) || 1);

  return {
    width,
    height,
    topExponent,
    x: (step) => (width * Math.log(step)) / Math.log(STEPS),
    y(value) {
      const pixel = (height * (topExponent - Math.log10(value))) / DECADES;
      return clip(pixel, -height, 2 * height); // a residual of 0 would be infinitely far down
    },
  };
}

function levelLabel(exponent) {
  const superscripts = { "-4": "⁻⁴", "-5": "⁻⁵", "-6": "⁻⁶" };
  return exponent in superscripts ? `10${superscripts[exponent]}` : twoDigits(10 ** exponent);
}

function drawAxes(picture, { width, height, topExponent, x, y }) {
  const parts = [];
  for (const k of range(DECADES + 1)) {
    const exponent = Math.floor(topExponent) - k;
    const level = y(10 ** exponent);
    if (level > height + 1) break;
    parts.push(`<path d="M0 ${level}H${width}"/>`);
    parts.push(`<text x="-6" y="${level + 4}" text-anchor="end">${levelLabel(exponent)}</text>`);
  }
  for (const step of [1, 10, 100, STEPS]) {
    parts.push(`<path d="M${x(step)} 0V${height}"/>`);
    parts.push(`<text x="${x(step)}" y="${height + 16}">${twoDigits(step)}</text>`);
  }
  parts.push(`<text x="${width / 2}" y="${height + 32}">steps</text>`);

  const axes = setPart(picture, "axes", { transform: `translate(${MARGIN.left} ${MARGIN.top})` });
  axes.innerHTML = parts.join("");
}

// The residual against the steps, with a dot and a reading at step t.
function drawChart(picture, state, t) {
  const scales = scalesOf(picture, state);
  const { width, height, x, y } = scales;
  const curve = (values) => polyline(values.map((value, i) => [x(i + 1), y(value)]));

  drawAxes(picture, scales);
  setPart(picture, "curves", { x: MARGIN.left, y: MARGIN.top, width, height });
  setPart(picture, "unanchored", { d: curve(state.unanchored) });
  setPart(picture, "bound", { d: curve(state.bound) });
  setPart(picture, "run", { d: curve(state.residuals) });

  // A residual beyond the scale gets an arrowhead on the chart's edge, in place of the dot.
  const residual = state.residuals[t - 1];
  const isOffScale = y(residual) < 0 || y(residual) > height;
  const [cx, cy] = [MARGIN.left + x(t), MARGIN.top + clip(y(residual), 0, height)];
  setPart(picture, "iterate", { cx, cy, visibility: isOffScale ? "hidden" : "visible" });
  setPart(picture, "off-scale", {
    transform: `translate(${cx} ${cy}) rotate(${y(residual) < 0 ? 0 : 180})`,
    visibility: isOffScale ? "visible" : "hidden",
  });

  const step = t.toLocaleString("en");
  const reading = setPart(picture, "reading", { x: isOffScale ? 0 : MARGIN.left, y: 15 });
  reading.textContent = isOffScale
    ? `residual: ${twoDigits(residual)}, off the scale`
    : `residual at step ${step}: ${twoDigits(residual)}`;
}
