// Runs in each tab of benchmarks/team.py. It reads all that the server sends, and moves the slider when told to.
window.seen = { teams: new Set(), moves: [], errors: [], done: false };

window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given);
    const text = new TextDecoder("latin1");
    this.addEventListener("message", ({ data }) => {
      for (const [name] of text.decode(data).matchAll(/crew\d\dq/g)) seen.teams.add(name);
    });
    this.addEventListener("close", () => seen.errors.push("The connection closed."));
  }
};

const rest = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

function answered() {
  const app = document.querySelector("[data-test-script-state]");
  return new Promise((resolve) => {
    const end = (isAnswered) => (watch.disconnect(), clearTimeout(limit), resolve(isAnswered));
    const watch = new MutationObserver(() => app.dataset.testScriptState === "notRunning" && end(true));
    const limit = setTimeout(end, 120_000, false);
    watch.observe(app, { attributeFilter: ["data-test-script-state"] });
  });
}

// Thirty steps down, then thirty up, and so on.
window.moveSlider = async (seconds, pause, delay) => {
  const until = performance.now() + 1000 * seconds;
  await rest(delay);
  for (let step = 0; performance.now() < until; step++) {
    const slider = document.querySelector('.stSlider :is([role="slider"], input[type="range"])');
    const [key, move] = step % 60 < 30 ? ["ArrowLeft", -1] : ["ArrowRight", 1];
    const [began, answer] = [performance.now(), answered()];
    for (const type of ["keydown", "keyup"]) slider?.dispatchEvent(new KeyboardEvent(type, { key, bubbles: true }));
    if (!(await answer)) seen.errors.push("No answer in two minutes.");
    const took = (performance.now() - began) / 1000;
    await rest(pause);
    seen.moves.push([move, took, document.querySelector(".stMain h3")?.textContent ?? ""]);
    for (const each of document.querySelectorAll('.stException, [data-testid="stAlertContentError"]')) {
      seen.errors.push(each.textContent);
    }
  }
  seen.done = true;
};
