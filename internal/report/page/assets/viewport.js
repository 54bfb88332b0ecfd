// Pan and zoom, by mouse, touch or call.

const viewport = (() => {
  const [frame, scene] = [byId("diagram"), byId("scene")];
  const MAX_SCALE = 3;
  const READABLE_SCALE = 0.8;
  // At this scale a table's name is 9 pixels high.
  const LEAST_READABLE_SCALE = 0.6;
  let [x, y, scale, minScale] = [0, 0, 1, 0.1];
  let fitted = false;

  function moveTo(nextX, nextY, nextScale) {
    [x, y, scale, fitted] = [nextX, nextY, nextScale, false];
    scene.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  // The point (atX, atY) of the frame stays where it is.
  function zoom(factor, atX = frame.clientWidth / 2, atY = frame.clientHeight / 2) {
    const next = Math.min(MAX_SCALE, Math.max(minScale, scale * factor));
    moveTo(atX - ((atX - x) * next) / scale, atY - ((atY - y) * next) / scale, next);
  }

  // The lower margin leaves room for the legend.
  const scaleFor = (box) =>
    Math.max(0.001, Math.min((frame.clientWidth - 40) / box.width, (frame.clientHeight - 70) / box.height));

  function centre(box, next) {
    moveTo(
      frame.clientWidth / 2 - (box.x + box.width / 2) * next,
      frame.clientHeight / 2 - 15 - (box.y + box.height / 2) * next,
      next,
    );
  }

  // Returns the scale.
  function fit() {
    const box = scene.getBBox();
    const next = Math.min(1.25, scaleFor(box));
    minScale = Math.min(0.1, next / 2);
    centre(box, next);
    fitted = true;
    return next;
  }

  // Brings a box into view at a readable size, and leaves the view alone if it is.
  function reveal(box) {
    const [left, top] = [x + box.x * scale, y + box.y * scale];
    const inView =
      left >= 0 && top >= 0 && left + box.width * scale <= frame.clientWidth && top + box.height * scale <= frame.clientHeight;
    if (!inView || scale < LEAST_READABLE_SCALE) centre(box, Math.min(Math.max(scale, READABLE_SCALE), scaleFor(box)));
  }

  function inFrame(clientX, clientY) {
    const { left, top } = frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  frame.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A touchpad's pinch arrives as a wheel with Ctrl held, in small steps.
      const step = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 0.01 : 0.002);
      zoom(Math.exp(-Math.max(-0.5, Math.min(0.5, step))), ...inFrame(event.clientX, event.clientY));
    },
    { passive: false },
  );

  const pointers = new Map();
  let travelled = 0;
  frame.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (pointers.size === 0) travelled = 0;
    pointers.set(event.pointerId, event);
  });
  addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    pointers.set(event.pointerId, event);
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    travelled += Math.hypot(dx, dy);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (!other) return moveTo(x + dx, y + dy, scale);
    const spread = (pointer) => Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY) || 1;
    zoom(spread(event) / spread(last), ...inFrame(other.clientX, other.clientY));
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => pointers.delete(event.pointerId));
  // The click that ends a drag chooses nothing.
  frame.addEventListener("click", (event) => travelled > 5 && event.stopImmediatePropagation(), true);
  addEventListener("resize", () => fitted && fit());

  const canShow = (box) => scaleFor(box) >= LEAST_READABLE_SCALE;

  const save = () => ({ x, y, scale, fitted });

  const restore = (saved) => (saved.fitted ? fit() : moveTo(saved.x, saved.y, saved.scale));

  return { zoom, fit, reveal, canShow, save, restore };
})();
