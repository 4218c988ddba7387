// The sleep timer.

export class TimerTab {
  constructor(element, set) {
    this.element = element;
    this.choices = element.querySelectorAll("button");
    for (const choice of this.choices) {
      choice.onclick = () => choice.getAttribute("aria-disabled") === "true" || set({ off_after: Number(choice.value) });
    }
  }

  update({ state, timeLeft }) {
    const end = new Date(Date.now() + 1000 * state.off_after).toLocaleTimeString([], { timeStyle: "short" });
    const idle = state.lit ? "Choose when the light turns itself off." : "Turn the light on to set one.";
    this.element.querySelector(".left").textContent = timeLeft ?? "No timer";
    this.element.querySelector(".about").textContent = timeLeft ? `The light turns off at ${end}.` : idle;
    // A button that is really disabled would lose the keyboard's focus.
    for (const choice of this.choices) choice.setAttribute("aria-disabled", choice.value === "0" ? !timeLeft : !state.lit);
  }
}
