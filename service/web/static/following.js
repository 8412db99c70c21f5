// Keeping a network's page up to date: waiting for a plan that is being made, and noticing later writes.
(() => {
  "use strict";

  const KEPT = "This page was not reloaded, so that you keep what you have typed.";
  const UNCONFIRMED = "This page may be out of date, since the service has not confirmed it.";
  const WATCH_MS = 2000;
  const REFRESH_MS = 5000;
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const mayComeRight = (answer) => !answer || answer.status >= 500 || answer.status === 429;

  const { typing } = window;
  let leftAt = -Infinity;
  addEventListener("beforeunload", () => (leftAt = performance.now()));

  // A reload would cancel a link that is being followed. A download looks the same, so the wait has an end.
  async function reload() {
    while (performance.now() - leftAt < 15000) await pause(500);
    location.reload();
  }

  // A page that answers a posted form is not reloaded, since that would post it again.
  const mayReload = (note) => !typing.any() && note.dataset.method === "GET";

  // A link to a fresh copy of the page. Its words say so if following it would lose what was typed.
  function freshLink(note, words) {
    const isPosted = note.dataset.method !== "GET";
    const keepsTyping = () => !isPosted && typing.canBeKept();
    const link = Object.assign(document.createElement("a"), { className: "screen-only" });
    // The answer to a posted form may have no address of its own to go back to.
    link.href = isPosted ? document.referrer || "/" : location.pathname + location.search;
    const word = () => (link.textContent = words + (typing.any() && !keepsTyping() ? ", and lose what I typed" : ""));
    word();
    for (const event of ["pointerenter", "focus"]) link.addEventListener(event, word);
    link.addEventListener("click", () => keepsTyping() && typing.keep());
    return link;
  }

  function showNewPlan(note, paragraph) {
    if (mayReload(note)) return reload();
    paragraph.replaceChildren(`There is a newer plan. ${KEPT} `, freshLink(note, "Show the new plan"));
    paragraph.parentElement.querySelector("form")?.remove(); // "Plan again" is no longer needed
  }

  async function awaitJob(notice) {
    let answer;
    for (;;) {
      answer = await fetch(`/v1/jobs/${notice.dataset.awaitedJob}?wait=30`).catch(() => null);
      if (answer?.ok ? (await answer.json()).finished_at : !mayComeRight(answer)) break;
      await pause(1000);
    }
    if (!typing.any()) return reload();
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

  // What to say when one of the versions in service/web/network/versions.py has changed. These concern every page.
  const CHANGES = {
    records: "The records have changed since it was opened.",
    settings: "The settings have changed since it was opened.",
    day: "It was opened on an earlier day.",
    archiving: "The network has been archived or brought back.",
  };
  // These concern only a page that shows them.
  const NEWER = {
    plan: "There is a newer plan.",
    acknowledgements: "A reason has been acknowledged.",
    itinerary: "There is a newer itinerary.",
    alerts: "The alerts or their deliveries have changed.",
    feeds: "A feed has been made or revoked.",
  };
  // After a write, a page of the plan would show the same plan again, so it waits for the next.
  const RELOADS = {
    plan: ["plan", "acknowledgements", "archiving"],
    records: Object.keys(CHANGES),
    itinerary: [...Object.keys(CHANGES), "itinerary"],
    alerts: ["alerts"],
    feeds: ["feeds"],
  };

  function showDoubt(note, message) {
    const link = freshLink(note, "Show it as it is now");
    if (note.dataset.message === message + link.textContent) return;
    note.dataset.message = message + link.textContent;
    document.body.classList.toggle("out-of-date", Boolean(message));
    const freshness = document.querySelector("#freshness");
    (freshness?.closest(".notice") ?? freshness)?.toggleAttribute("hidden", Boolean(message));
    note.hidden = !message;
    note.querySelector("p").replaceChildren(...(message ? [`${message} `, link] : []));
  }

  async function whenSeenAfter(ms) {
    await pause(ms);
    if (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  }

  // No page of the present may stay as it was, green or not, once what it was made from has changed.
  async function watch(note) {
    const opened = JSON.parse(note.dataset.versions);
    const sources = [...document.querySelectorAll("[data-reloads-with]")].map((each) => each.dataset.reloadsWith);
    const reloading = sources.flatMap((source) => RELOADS[source]);
    // A page that waits for a plan or an itinerary has its own notice, which reports the arrival.
    const reported = document.querySelector("[data-awaited-job], [data-awaited-status]") ? ["plan", "staleness", "itinerary"] : [];
    for (let ms = WATCH_MS; ; ) {
      await whenSeenAfter(ms);
      const answer = await fetch(note.dataset.address).catch(() => null);
      const latest = answer?.ok && !answer.redirected && (await answer.json().catch(() => null));
      if (!latest) {
        showDoubt(note, UNCONFIRMED);
        if (answer?.redirected || (!answer?.ok && !mayComeRight(answer))) return;
        continue;
      }
      const changed = Object.keys(opened).filter((name) => latest.versions[name] !== opened[name] && !reported.includes(name));
      const causes = changed.map((name) => CHANGES[name] ?? (reloading.includes(name) && NEWER[name])).filter(Boolean);
      const showsPlan = sources.includes("plan");
      if (!causes.length && showsPlan && changed.includes("staleness")) causes.push(latest.why_stale);
      showDoubt(note, causes.length ? `This page is out of date. ${causes.join(" ")}` : "");
      if (changed.some((name) => reloading.includes(name)) && mayReload(note)) return reload();
      const planMayFollow = showsPlan && !changed.includes("plan") && changed.includes("staleness") && latest.versions.staleness.includes("_changed");
      ms = planMayFollow ? WATCH_MS / 4 : WATCH_MS;
    }
  }

  // A page of several networks has no one version, so its lists are read again and put in place.
  async function refresh(lists) {
    const note = document.querySelector("#unconfirmed");
    for (;;) {
      await whenSeenAfter(REFRESH_MS);
      const answer = await fetch(location.href).catch(() => null);
      const html = answer?.ok ? await answer.text().catch(() => "") : "";
      const latest = new DOMParser().parseFromString(html, "text/html").querySelector("[data-refreshed]");
      note.hidden = Boolean(latest);
      if (latest && latest.innerHTML !== lists.innerHTML) lists.replaceChildren(...latest.childNodes);
      if (!latest && (answer?.redirected || !mayComeRight(answer))) return;
    }
  }

  for (const [selector, follow] of [
    ["[data-awaited-job]", awaitJob],
    ["[data-awaited-status]", awaitAutomaticPlan],
    ["#out-of-date", watch],
    ["[data-refreshed]", refresh],
  ]) {
    const note = document.querySelector(selector);
    if (note) follow(note);
  }
})();
