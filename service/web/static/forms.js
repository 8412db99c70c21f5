// Submits a calculator's form without reloading the page. The server renders everything: this script posts the form and
// swaps in the response, keeping the open folds, the focus and anything typed meanwhile. The form also works without it.
(() => {
  "use strict";

  const byId = (id) => document.getElementById(id);
  const form = () => byId("inputs");
  const control = (name) => form().querySelector(`[name="${CSS.escape(name)}"]`);
  const setAside = new Map(); // what was typed under alternatives that are no longer picked
  let queue = Promise.resolve();
  let waiting = 0;
  let shown = location.search;

  // Requests run one at a time, so that each posts the form as the previous one left it.
  function send(action, amend = () => {}) {
    waiting += 1;
    byId("workbench").setAttribute("aria-busy", "true");
    queue = queue
      .then(() => post(action, amend))
      .catch((error) => {
        const why = error instanceof TypeError ? "The service cannot be reached." : error.message;
        Object.assign(byId("trouble"), { hidden: false, textContent: `${why} Your inputs are still here.` });
      })
      .finally(() => byId("workbench").setAttribute("aria-busy", String(--waiting > 0)));
  }

  async function post(action, amend) {
    const before = new FormData(form());
    const body = new URLSearchParams(before);
    body.set("action", action);
    body.set("redraw", "");
    amend(body);
    const answer = await fetch(form().getAttribute("action"), { method: "POST", body, headers: { Accept: "text/html" } });
    const signedOut = window.signedOutNotice(answer);
    if (signedOut) return Object.assign(byId("trouble"), { hidden: false }).replaceChildren(signedOut);
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    if (!page.getElementById("inputs")) throw new Error(page.querySelector("[role=alert]")?.textContent.trim() || answer.statusText);
    const changedMeanwhile = swapForm(page, before);
    if (action === "run") showResult(page, answer);
    if (action !== "run" || changedMeanwhile) markStale();
    if (action !== "run") focusAfter(action);
    if (body.has("pasted")) showPasteRemarks(action);
  }

  function swapForm(page, before) {
    const old = form();
    const fresh = page.getElementById("inputs");
    const focused = old.contains(document.activeElement) && document.activeElement.id;
    const typed = [...new FormData(old)].filter(([name, text]) => text !== before.get(name));
    const scrolled = [...old.querySelectorAll(".grid")].map((grid) => [grid.parentElement.id, grid.scrollTop]);
    for (const fold of old.querySelectorAll("details[id]")) {
      const same = page.getElementById(fold.id);
      if (same) same.open = fold.open || same.hasAttribute("data-at-fault");
    }
    byId("workbench").className = page.getElementById("workbench").className;
    old.replaceWith(fresh);
    for (const [name, text] of typed) Object.assign(control(name) ?? {}, { value: text, checked: true });
    for (const [id, top] of scrolled) byId(id)?.querySelector(".grid")?.scrollTo({ top });
    byId(focused)?.focus({ preventScroll: true });
    return typed.length > 0;
  }

  function showResult(page, answer) {
    window.dropPlots(byId("result"));
    byId("result").replaceWith(page.getElementById("result"));
    const address = answer.redirected ? answer.url : form().getAttribute("action");
    if (answer.redirected && address !== location.href) history.pushState(null, "", address);
    else if (!byId("faults")) history.replaceState(null, "", address); // too long for a link, so clear the old URL
    shown = location.search;
    window.drawPlots();
    if (byId("faults")) return byId("faults").focus();
    const headline = byId("result").querySelector(".headline");
    const { top } = headline.getBoundingClientRect();
    byId("announced").textContent = headline.textContent;
    if (top < 0 || top > innerHeight - 200) {
      headline.focus({ preventScroll: true });
      byId("result").scrollIntoView();
    }
  }

  function focusAfter(action) {
    const [verb, name] = action.split(" ");
    if (verb === "add") {
      const last = [...form().querySelectorAll(`[name^="${name}/"][name$=":row"]`)].findLast((row) =>
        /^\d+:row$/.test(row.name.slice(name.length + 1)),
      );
      last?.closest("tr, .item").querySelector("input:not([type=hidden]), select, textarea")?.focus();
    } else if (document.activeElement === document.body && name) {
      (byId(`add${name.replace(/\/\d+$/, "")}`) ?? byId(`f${name}`) ?? byId("run")).focus();
    }
  }

  function showPasteRemarks(action) {
    const place = byId(`f${action.split(" ")[1]}`)?.closest(".group, .field") ?? form();
    const remarks = [...place.querySelectorAll(".pasted")];
    remarks[0]?.scrollIntoView({ block: "nearest" });
    byId("announced").textContent = remarks.map((each) => each.textContent).join(" ");
  }

  // The edit that a paste asks for, or nothing if the browser should insert the text as if it were typed.
  function pasteAction(box, text) {
    if (/^\s*railcadence inputs: /.test(text)) return "restore";
    // A spreadsheet ends what it copies with one line break. Any other break or tab is a cell, even if that is blank.
    const isSeveral = /[\t\r\n]/.test(text.replace(/\r?\n$/, ""));
    if (box.matches(".grid td select") || (isSeveral && box.matches(".grid td [name], [data-list]"))) return `paste ${box.name}`;
    const isAllSelected = box.matches(".sheet") && box.selectionStart === 0 && box.selectionEnd >= box.value.trimEnd().length;
    return isSeveral && isAllSelected ? `paste ${box.name.replace(/:sheet$/, "")}` : undefined;
  }

  function markStale() {
    if (byId("stale")) byId("stale").hidden = false;
  }

  // Going back to an alternative brings back what was typed in it.
  function switchAlternative(select) {
    const name = select.name.replace(/:pick$/, "");
    const isOwn = (entry) => entry === name || (entry.startsWith(`${name}:`) && entry !== select.name);
    const isWithin = (entry) => isOwn(entry) || entry.startsWith(`${name}/`);
    send(select.dataset.action, (body) => {
      const now = control(select.name);
      if (now?.dataset.was === undefined) return;
      const entries = [...body].filter(([entry]) => isWithin(entry));
      setAside.set(`${name} ${now.dataset.was}`, entries);
      const earlier = setAside.get(`${name} ${now.value}`);
      if (!earlier) return;
      for (const [entry] of entries) body.delete(entry);
      for (const [entry, text] of earlier) body.set(entry, text);
      body.set("action", "show");
    });
  }

  document.addEventListener("submit", (event) => {
    if (event.target.id !== "inputs") return;
    const action = event.submitter?.value ?? "run";
    if (action.startsWith("remove")) setAside.clear(); // rows are about to change their numbers
    if (action === "run" && event.target.hasAttribute("data-leaves")) {
      if (event.target.hasAttribute("data-left")) event.preventDefault(); // a double click must not start two jobs
      event.target.setAttribute("data-left", "");
      return;
    }
    event.preventDefault();
    send(action);
  });

  document.addEventListener("change", async ({ target }) => {
    if (target.matches("#inputs select[data-action]")) switchAlternative(target);
    if (target.matches("#inputs [data-into]") && target.files.length) {
      const text = await target.files[0].text();
      send(`show ${target.dataset.into}`, (body) => body.set(target.dataset.into, text));
    }
  });

  document.addEventListener("input", ({ target }) => target.closest("#inputs") && markStale());

  document.addEventListener("paste", (event) => {
    // A dropdown holds no selection, so the browser may send its paste to the page.
    const box = event.target.closest?.("#inputs [name]") ?? document.activeElement.closest("#inputs [name]");
    const text = event.clipboardData.getData("text/plain");
    const action = box && text && pasteAction(box, text);
    if (!action) return;
    event.preventDefault();
    send(action, (body) => body.set("pasted", text));
  });

  // As in a spreadsheet, the arrows move up and down a column.
  document.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step || !event.target.matches(".grid td input:not([list])")) return;
    const next = control(event.target.name.replace(/\d+(?=\/[^/]+$)/, (row) => Number(row) + step));
    event.preventDefault();
    next?.focus();
    next?.select();
  });

  // An error's link moves the focus to its control. Following the link normally would add an entry to the history.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("#faults a");
    if (!link) return;
    event.preventDefault();
    byId(link.getAttribute("href").slice(1))?.focus();
  });

  addEventListener("popstate", () => location.search !== shown && location.reload());
  addEventListener("pageshow", () => form().removeAttribute("data-left"));

  if (byId("faults")) byId("faults").focus();
  else if (byId("result")?.hasAttribute("data-asked") && byId("result").offsetTop > innerHeight - 200) byId("result").scrollIntoView();
})();
