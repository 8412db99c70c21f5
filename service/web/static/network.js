// A network's pages: waiting for a plan, opening the form that a link names, and sending a form only once.
(() => {
  "use strict";

  let hasTyped = false;
  document.addEventListener("input", () => (hasTyped = true));

  async function reloadWhenEnded(notice) {
    let answer;
    for (;;) {
      answer = await fetch(`/v1/jobs/${notice.dataset.awaitedJob}?wait=30`).catch(() => null);
      if (answer?.ok ? (await answer.json()).finished_at : answer?.status < 500 && answer.status !== 429) break;
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
    if (!hasTyped) return location.reload();
    const ended = answer.status === 401 ? "Your sign-in has ended." : "The plan’s job has ended.";
    notice.parentElement.replaceChildren(`${ended} This page was not reloaded, so that you keep what you have typed.`);
  }

  const awaited = document.querySelector("[data-awaited-job]");
  if (awaited) reloadWhenEnded(awaited);

  // A page that answers a posted form is not reloaded, since that would post it again.
  async function reloadWhenReplanned(note) {
    for (let pause = 500; ; pause = Math.min(1.1 * pause, 10000)) {
      await new Promise((resolve) => setTimeout(resolve, pause));
      const answer = await fetch(note.dataset.awaitedStatus).catch(() => null);
      if (answer && answer.status < 500 && answer.status !== 429 && !answer.ok) return note.remove();
      const status = answer?.ok && (await answer.json());
      if (status && (status.plan?.id !== note.dataset.plan || status.reasons.some((each) => each.code === "last_run_failed"))) break;
    }
    if (!hasTyped && note.dataset.method === "GET") return location.reload();
    note.replaceChildren("The network has planned itself again. This page was not reloaded, so that you keep what you have typed.");
  }

  const replanned = document.querySelector("[data-awaited-status]");
  if (replanned) reloadWhenReplanned(replanned);

  document.addEventListener("click", (event) => {
    const target = event.target.closest('a[href^="#record-"]')?.hash;
    const folded = target && document.querySelector(target);
    if (!folded) return;
    event.preventDefault();
    folded.open = true;
    folded.scrollIntoView({ block: "center" });
    (folded.querySelector("input, select") ?? folded.querySelector("summary")).focus();
  });

  for (const form of document.querySelectorAll("form[data-busy]")) {
    const button = form.querySelector("button");
    const label = [...button.childNodes]; // part of it may be for screen readers alone
    const show = (disabled, ...nodes) => Object.assign(button, { disabled }).replaceChildren(...nodes);
    form.addEventListener("submit", () => show(true, form.dataset.busy));
    window.addEventListener("pageshow", () => show(false, ...label));
  }
})();
