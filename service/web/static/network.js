// A network's forms: opening the one that a link names, sending each only once, and keeping what is half typed.
(() => {
  "use strict";

  // Saving one of a page's forms loads the page again, so what was typed in the others is carried over.
  const DRAFTS = "railcadence-drafts";
  const drafted = [...document.querySelectorAll("form[data-keeps-draft]")];
  const typedIn = new Set();
  const fieldsOf = (form) => [...form.elements].filter((each) => each.name && each.type !== "hidden");
  const stateOf = (field) => (["checkbox", "radio"].includes(field.type) ? "checked" : "value");

  const drafts = JSON.parse(sessionStorage.getItem(DRAFTS) ?? "{}");
  sessionStorage.removeItem(DRAFTS);
  for (const form of drafted) {
    form.addEventListener("input", () => typedIn.add(form));
    const [draft, fields] = [drafts[form.getAttribute("action")], fieldsOf(form)];
    if (draft?.length !== fields.length) continue;
    fields.forEach((field, at) => (field[stateOf(field)] = draft[at]));
    // Only one of the forms can be open, and one that was refused must stay so.
    if (!drafted.some((each) => each.closest("details").open)) form.closest("details").open = true;
    addEventListener("load", () => form.dispatchEvent(new Event("input", { bubbles: true }))); // it counts as typing
  }
  document.addEventListener("submit", (event) => {
    const others = [...typedIn].filter((form) => form !== event.target);
    const kept = others.map((form) => [form.getAttribute("action"), fieldsOf(form).map((field) => field[stateOf(field)])]);
    sessionStorage.setItem(DRAFTS, JSON.stringify(Object.fromEntries(kept)));
  });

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
