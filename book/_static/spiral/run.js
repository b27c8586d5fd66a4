// The mathematics of the live figure: P-AGD on the rotation F(x, y) = (y, -x), for which L = 1.
// The tests compare these numbers with those of pagd.solve and pagd.bound.
//
// The figure's three scripts share their top-level names. They are not modules, since a browser
// will not load a module from disk.

const STEPS = 1000;
const GAMMA_WITHOUT_PULL = 2; // with the pull off, gradient descent takes the steps of this gamma
const EDGE = 1e-14; // so that a schedule on the edge of a range is in it
const BISECTION_WIDTH = 1e-15;

const clip = (value, low, high) => Math.min(Math.max(value, low), high);
const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v);

// Each set has its projection, its solution, and its resting point for a spring of strength mu:
// the z at which F(z) + mu (z - z0) is zero, or is met by a wall.
const SETS = {
  none: {
    solution: [0, 0],
    project: (z) => z,
    restingPoint([x0, y0], mu) {
      return [mu * x0 - y0, mu * y0 + x0].map((part) => (mu * part) / (1 + mu ** 2));
    },
  },

  box: {
    lower: [-0.4, -0.45],
    upper: [1.2, 0.3],
    solution: [0, 0],
    project(z) {
      return z.map((part, i) => clip(part, this.lower[i], this.upper[i]));
    },
    // Each player's best reply is a projection. Bisect for the y that answers the answer to it.
    restingPoint([x0, y0], mu) {
      const replyTo = (y) => clip(x0 - y / mu, this.lower[0], this.upper[0]);
      let low = this.lower[1];
      let high = this.upper[1];
      while (high - low > BISECTION_WIDTH) {
        const y = (low + high) / 2;
        if (y < y0 + replyTo(y) / mu) low = y;
        else high = y;
      }
      return [replyTo(low), low];
    },
  },

  disc: {
    center: [0.7, 0.1],
    radius: 0.5,
    solution: [0.3, 0.4], // the origin is outside, and here the flow meets the wall head on
    project(z) {
      const share = this.radius / distance(z, this.center);
      if (share >= 1) return z;
      return z.map((part, i) => this.center[i] + share * (part - this.center[i]));
    },
    // The wall acts as a second spring, to the centre. The two together have the strength s.
    restingPoint([x0, y0], mu) {
      const [cx, cy] = this.center;
      const [u, v] = [mu * (x0 - cx) - cy, mu * (y0 - cy) + cx]; // the net force at the centre
      const s = Math.sqrt(Math.max(mu ** 2, (u ** 2 + v ** 2) / this.radius ** 2 - 1));
      return [cx + (s * u - v) / (1 + s ** 2), cy + (s * v + u) / (1 + s ** 2)];
    },
  },
};

// With `pull` false, these are the same steps without the anchor.
function schedule({ gamma, kappa }, t, pull = true) {
  const r = t + (gamma || GAMMA_WITHOUT_PULL);
  return { alpha: kappa / Math.sqrt(r), beta: pull ? gamma / r : 0 };
}

// The iterates z_0, ..., z_T, and the certificates |F(z_t) + c_t| for t = 1, ..., T.
function run(settings, { pull }) {
  const set = SETS[settings.constraint];
  const [x0, y0] = settings.start;
  const iterates = [settings.start];
  const residuals = [];

  for (let t = 0; t < STEPS; t++) {
    const { alpha, beta } = schedule(settings, t, pull);
    const [x, y] = iterates[t];
    const w = [x - alpha * y + beta * (x0 - x), y + alpha * x + beta * (y0 - y)];
    const z = set.project(w);
    const c = [(w[0] - z[0]) / alpha, (w[1] - z[1]) / alpha];

    iterates.push(z);
    residuals.push(Math.hypot(z[1] + c[0], -z[0] + c[1]));
  }
  return { iterates, residuals };
}

// What Theorem C says of a schedule in the long run.
function verdict({ gamma, kappa }) {
  if (gamma === 0) return "off";
  if (kappa ** 2 >= 2 * gamma) return "unproved";
  return guarantee({ gamma, kappa }).name === "no rate" ? "slow" : "converges";
}

// What is proved about the rate of a schedule. K is there if that is the bound
// K H_0/sqrt(T - 1 + gamma).
function guarantee({ gamma, kappa }) {
  const kappaSquaredIsAtMost = (limit) => kappa ** 2 <= limit * (1 + EDGE);
  if (gamma === 0) return { name: "off" };
  if (!kappaSquaredIsAtMost(2 * gamma - 1)) return { name: "no rate" };

  if (gamma >= 2 && kappa <= 1) {
    return { name: kappa === 1 ? "note" : "theorem-3", K: (gamma + 1) / kappa };
  }

  const ell = Math.sqrt(gamma * (gamma + 1)) - gamma;
  const energyFalls = kappaSquaredIsAtMost((gamma ** 2 + gamma - 1 + gamma * ell) / (gamma + 1));
  if (!energyFalls) return { name: "rate" };

  const v = (gamma + kappa ** 2) * Math.max(kappa ** 2 - ell, 0);
  return { name: "theorem-4", K: (gamma + Math.sqrt(gamma / 2 + v)) / kappa };
}

// All that the figure shows, for the settings { gamma, kappa, constraint, start }.
// biome-ignore lint/correctness/noUnusedVariables: controls.js calls it
function compute(settings) {
  const set = SETS[settings.constraint];
  const { iterates, residuals } = run(settings, { pull: true });
  const distances = iterates.map((z) => distance(z, set.solution));
  const H0 = distances[0];
  const { name, K } = guarantee(settings);

  const boundAfterStep = (t) => (K * H0) / Math.sqrt(t + settings.gamma);
  const restingPointAt = (t) => {
    const { alpha, beta } = schedule(settings, t);
    return set.restingPoint(settings.start, beta / alpha);
  };
  const resting = settings.gamma ? iterates.map((_, t) => restingPointAt(t)) : [];

  return {
    ...settings,
    set,
    iterates,
    residuals,
    bound: K ? residuals.map((_, t) => boundAfterStep(t)) : [],
    resting,
    unanchored: run(settings, { pull: false }).residuals,
    guarantee: name,
    verdict: verdict(settings),
    distances: { first: H0, farthest: Math.max(...distances), last: distances[STEPS] },
  };
}
