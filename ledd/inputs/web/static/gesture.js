// Tells a tap or a sideways drag on a control from a swipe that scrolls the page.

const SLOP_PX = 16;
const FLATNESS = 1.5;

let cancelledAt = 0;

// For when the controls come to stand for another light, so that a finger that is still down does not change that one.
export function cancelGestures() {
  cancelledAt = performance.now();
}

// Calls move(x, y) with places from 0 to 1 across the element, and done() after the last.
export function onGesture(element, move, done = () => {}) {
  let start = null;
  let state = "idle";
  const continues = (event) => event.pointerId === start?.pointerId && start.timeStamp >= cancelledAt;

  function report(event) {
    const box = element.getBoundingClientRect();
    move((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }

  function drag(event) {
    state = "dragging";
    element.setPointerCapture(event.pointerId);
    report(event);
  }

  element.addEventListener("pointerdown", (event) => {
    if (state === "dragging" && event.pointerId !== start.pointerId && !event.isPrimary) return;
    start = event;
    state = event.button === 0 ? "undecided" : "idle";
    if (state === "undecided" && event.pointerType === "mouse") drag(event);
  });
  element.addEventListener("pointermove", (event) => {
    if (!continues(event)) return;
    if (state === "dragging") return report(event);
    const [across, down] = [Math.abs(event.clientX - start.clientX), Math.abs(event.clientY - start.clientY)];
    if (state !== "undecided" || Math.hypot(across, down) < SLOP_PX) return;
    if (across > FLATNESS * down) drag(event);
    else state = "idle";
  });
  for (const type of ["pointerup", "pointercancel"]) {
    element.addEventListener(type, (event) => {
      if (!continues(event)) return;
      if (state === "dragging") done();
      state = state === "undecided" && type === "pointerup" ? "lifted" : "idle";
    });
  }
  // A tap counts only with its click, which the browser leaves out when the finger just stops a scroll.
  // The click's own place may have been moved to the middle of the nearest control.
  element.addEventListener("click", () => {
    if (state !== "lifted") return;
    state = "idle";
    report(start);
    done();
  });
}
