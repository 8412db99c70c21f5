// Keeping a network's page in step with its plan: waiting for one that is being made, and noticing later writes.
(() => {
  "use strict";

  const KEPT = "This page was not reloaded, so that you keep what you have typed.";
  const WATCH_MS = 2000;
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const mayComeRight = (answer) => !answer || answer.status >= 500 || answer.status === 429;

  let hasTyped = false;
  let leftAt = -Infinity;
  document.addEventListener("input", () => (hasTyped = true));
  addEventListener("beforeunload", () => (leftAt = performance.now()));

  // A reload would cancel a link that is being followed. A download looks the same, so the wait has an end.
  async function reload() {
    while (performance.now() - leftAt < 15000) await pause(500);
    location.reload();
  }

  // A page that answers a posted form is not reloaded, since that would post it again.
  const mayReload = (note) => !hasTyped && note.dataset.method === "GET";

  function showNewPlan(note, paragraph) {
    if (mayReload(note)) return reload();
    const link = Object.assign(document.createElement("a"), { textContent: "Show the new plan" });
    link.href = location.pathname + location.search;
    paragraph.replaceChildren(`There is a newer plan. ${KEPT} `, link);
    paragraph.parentElement.querySelector("form")?.remove(); // "Plan again" is no longer needed
  }

  async function awaitJob(notice) {
    let answer;
    for (;;) {
      answer = await fetch(`/v1/jobs/${notice.dataset.awaitedJob}?wait=30`).catch(() => null);
      if (answer?.ok ? (await answer.json()).finished_at : !mayComeRight(answer)) break;
      await pause(1000);
    }
    if (!hasTyped) return reload();
    const ended = answer.status === 401 ? "Your sign-in has ended." : "The plan’s job has ended.";
    notice.parentElement.replaceChildren(`${ended} ${KEPT}`);
  }

  async function awaitAutomaticPlan(note) {
    for (let ms = 250; ; ms = Math.min(1.05 * ms, 10000)) {
      await pause(ms);
      const answer = await fetch(note.dataset.awaitedStatus).catch(() => null);
      if (mayComeRight(answer)) continue;
      if (!answer.ok) return note.remove();
      const status = await answer.json();
      if (status.plan?.id !== note.dataset.plan) return showNewPlan(note, note.parentElement);
      if (status.reasons.some((each) => each.code === "last_run_failed")) return mayReload(note) ? reload() : note.remove();
    }
  }

  // A page that was fresh when it was opened must not stay green once that is in doubt.
  async function watch(note) {
    const paragraph = note.querySelector("p");
    const doubt = (message) => {
      document.body.classList.toggle("out-of-date", Boolean(message));
      document.querySelector("#freshness")?.toggleAttribute("hidden", Boolean(message));
      note.hidden = !message;
      if (paragraph.textContent !== message) paragraph.textContent = message;
    };
    for (let ms = WATCH_MS; ; ) {
      await pause(ms);
      if (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
      const answer = await fetch(note.dataset.watchedStatus).catch(() => null);
      const status = answer?.ok && (await answer.json().catch(() => null));
      if (!status) {
        doubt("This page may be out of date, since the service has not confirmed its plan. Reload it.");
        if (!answer?.ok && !mayComeRight(answer)) return;
      } else if (status.plan?.id !== note.dataset.plan) {
        doubt("There is a newer plan.");
        return showNewPlan(note, paragraph);
      } else {
        doubt(status.fresh ? "" : `This page is out of date. ${status.reasons.map((each) => each.message).join(" ")}`);
        ms = status.reasons.some((each) => each.code.endsWith("_changed")) ? WATCH_MS / 4 : WATCH_MS;
      }
    }
  }

  for (const [selector, follow] of [
    ["[data-awaited-job]", awaitJob],
    ["[data-awaited-status]", awaitAutomaticPlan],
    ["[data-watched-status]", watch],
  ]) {
    const note = document.querySelector(selector);
    if (note) follow(note);
  }
})();
