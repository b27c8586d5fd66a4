// Connects the live figure's controls to its mathematics (run.js) and its pictures (draw.js).
(() => {
  const FIRST_START = [1, 0];
  const REACH = 2; // no coordinate of the start goes beyond this
  const KEY_MOVES = {
    ArrowLeft: [-0.1, 0],
    ArrowRight: [0.1, 0],
    ArrowUp: [0, 0.1],
    ArrowDown: [0, -0.1],
  };
  const DRAG_MARGIN = 8; // in pixels: a dragged start stays this far inside the picture
  const GLIDE_TIME = 400; // in milliseconds

  // The numbers behind the picture stand on its root as JSON, for the tests and anyone curious.
  const PUBLISHED = [
    "gamma",
    "kappa",
    "start",
    "set",
    "iterates",
    "resting",
    "residuals",
    "unanchored",
    "bound",
  ];

  const root = document.getElementById("playground");
  const find = (selector) => root.querySelector(selector);
  const plane = find(".plane > svg");
  const chart = find(".chart > svg");
  const handle = find(".handle");
  const gamma = find("[name=gamma]");
  const kappa = find("[name=kappa]");
  const constraint = find("[name=constraint]");
  const startField = find("[name=start]"); // a field like the others, so that Back restores it too
  const controls = [gamma, kappa, constraint];
  const scenes = [...root.querySelectorAll(".scenes button")];

  let start; // as `startField` holds it
  let markedStep = STEPS;
  let state; // what `compute` returned for the present settings
  let view; // the part of the plane that is shown
  let dragOffset; // from the pointer to the start, in pixels; undefined unless it is being dragged
  let animation;

  // Showing the state

  function draw() {
    drawPlane(plane, state, view, markedStep);
    drawChart(chart, state, markedStep);
  }

  // The view glides to where it holds the whole path, but keeps still under a drag.
  function followPath() {
    cancelAnimationFrame(animation);
    const from = view;
    const to = dragOffset ? view : viewOf(state, plane);
    const isThere = JSON.stringify(from) === JSON.stringify(to);
    const jumps = isThere || matchMedia("(prefers-reduced-motion)").matches;
    const began = performance.now();

    function glide() {
      const timeLeft = jumps ? 0 : Math.max(0, 1 - (performance.now() - began) / GLIDE_TIME);
      const between = (key) => to[key] + timeLeft ** 3 * (from[key] - to[key]);
      view = { x: between("x"), y: between("y"), width: between("width") };
      draw();
      if (timeLeft > 0) animation = requestAnimationFrame(glide);
    }
    glide();
  }

  function showValue(slider, text) {
    slider.nextElementSibling.textContent = text;
    slider.setAttribute("aria-valuetext", text);
  }

  // The scene whose settings these are, start and all, if there is one.
  function presentScene() {
    if (distance(start, FIRST_START) > 0) return undefined;
    return scenes.find(({ dataset }) =>
      controls.every(({ name, value }) => dataset[name] === value),
    );
  }

  function labelControls() {
    const r = `(t + ${state.gamma || GAMMA_WITHOUT_PULL})`;
    showValue(gamma, state.gamma || "off");
    showValue(kappa, state.kappa);
    find(".beta").textContent = state.gamma ? `${state.gamma}/${r}` : "0";
    find(".alpha").textContent = `${state.kappa}/√${r}`;
    find(".key .run").textContent = state.gamma ? "P-AGD" : "gradient descent";

    handle.setAttribute("aria-valuenow", start[0]);
    handle.setAttribute("aria-valuetext", `x ${start[0]}, y ${start[1]}`);

    for (const scene of scenes) scene.setAttribute("aria-pressed", scene === presentScene());
  }

  function showLine(list, name) {
    for (const line of find(list).children) line.hidden = line.dataset.when !== name;
  }

  function showSentences() {
    for (const [name, value] of Object.entries(state.distances)) {
      find(`.story .${name}`).textContent = twoDigits(value);
    }
    const { first, farthest, last } = state.distances;
    find(".story .detour").hidden = [first, last].map(twoDigits).includes(twoDigits(farthest));

    showLine(".verdict", presentScene()?.name ?? state.verdict);
    showLine(".guarantee", state.guarantee);
  }

  function update() {
    start = JSON.parse(startField.value);
    state = compute({
      gamma: gamma.valueAsNumber,
      kappa: kappa.valueAsNumber,
      constraint: constraint.value,
      start,
    });
    for (const key of PUBLISHED) root.dataset[key] = JSON.stringify(state[key]);

    view ??= viewOf(state, plane);
    labelControls();
    showSentences();
    followPath();
  }

  // Moving the start

  function moveStart(z) {
    const rounded = z.map((part) => Math.round(100 * clip(part, -REACH, REACH)) / 100);
    startField.value = JSON.stringify(rounded);
    update();
  }

  function pixelOf({ clientX, clientY }, picture) {
    const { left, top } = picture.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function drag(event) {
    if (!dragOffset) return;
    const [x, y] = pixelOf(event, plane);
    const pixel = [
      clip(x + dragOffset[0], DRAG_MARGIN, plane.clientWidth - DRAG_MARGIN),
      clip(y + dragOffset[1], DRAG_MARGIN, plane.clientHeight - DRAG_MARGIN),
    ];
    moveStart(mappingOf(view, plane).toPoint(pixel));
  }

  // A mouse may press anywhere. A finger must take the handle, as elsewhere it scrolls the page.
  function beginDrag(event) {
    const isOnHandle = event.target === handle;
    const isMainButton = event.button === 0;
    if (!isMainButton || (event.pointerType !== "mouse" && !isOnHandle)) return;

    const [x, y] = pixelOf(event, plane);
    const [startX, startY] = mappingOf(view, plane).toPixel(start);
    dragOffset = isOnHandle ? [startX - x, startY - y] : [0, 0];
    handle.setPointerCapture(event.pointerId);
    drag(event);
  }

  // WebKit would select every label that a drag passes, even if it began on unselectable ground.
  function pressWithoutSelecting(event) {
    event.preventDefault();
    handle.focus({ preventScroll: true }); // which a press would otherwise have done
  }

  function endDrag() {
    dragOffset = undefined;
    followPath();
  }

  function moveByKey(event) {
    const move = KEY_MOVES[event.key];
    if (!move || event.altKey || event.metaKey) return; // those are the browser's Back and Forward
    event.preventDefault();
    moveStart([start[0] + move[0], start[1] + move[1]]);
  }

  // The other controls

  function markStep(step) {
    markedStep = step;
    draw();
  }

  function chooseScene(scene) {
    for (const control of controls) control.value = scene.dataset[control.name];
    moveStart(FIRST_START);
  }

  function refitView() {
    if (plane.clientWidth === 0) return; // on paper
    view = viewOf(state, plane);
    followPath();
  }

  find(".plane").addEventListener("pointerdown", beginDrag);
  find(".plane").addEventListener("mousedown", pressWithoutSelecting);
  handle.addEventListener("pointermove", drag);
  handle.addEventListener("lostpointercapture", endDrag);
  handle.addEventListener("keydown", moveByKey);

  // Pointing at the chart winds the run back to that step.
  chart.addEventListener("pointermove", (event) => {
    const [x] = pixelOf(event, chart);
    markStep(stepAt(chart, x));
  });
  chart.addEventListener("pointerleave", () => markStep(STEPS));

  for (const field of [...controls, startField]) field.addEventListener("input", update);
  for (const scene of scenes) scene.addEventListener("click", () => chooseScene(scene));

  // The code that draws the still picture moves below it, out of the reader's way.
  const figure = root.closest("figure");
  while (figure.previousElementSibling.matches(".cell")) {
    figure.after(figure.previousElementSibling);
  }

  root.hidden = false;
  update();
  new ResizeObserver(refitView).observe(plane.parentElement);
})();
