// Carrying what was typed over to a fresh copy of the same page, when the user follows a link to one.
window.typing = (() => {
  "use strict";

  const STORED = "railcadence-typing";
  // These hidden fields may differ in a fresh copy of a form. The others say what the form is about.
  const RENEWED = /^(once|revision|back|was_.*)$/;
  const here = () => location.pathname + location.search;
  const isTicked = (field) => ["checkbox", "radio"].includes(field.type);
  const stateOf = (field) => (isTicked(field) ? field.checked : field.value);
  const isSimple = (field) => field.form && field.name && !field.multiple && !["file", "password", "hidden"].includes(field.type);
  const fields = () => [...document.querySelectorAll("input, select, textarea")].filter(isSimple);

  const touched = new Set();
  document.addEventListener("input", ({ target }) => touched.add(target));

  function servedState(field) {
    if (!field.options) return isTicked(field) ? field.defaultChecked : field.defaultValue;
    return ([...field.options].find((option) => option.defaultSelected) ?? field.options[0])?.value ?? "";
  }

  // A key includes the value that the service gave, so that typing is never put over somebody else's change.
  function keyOf(field) {
    const all = [...field.form.elements];
    const about = all.filter((each) => each.type === "hidden" && !RENEWED.test(each.name)).map((each) => [each.name, each.value]);
    const served = all.filter((each) => each.name === field.name && isSimple(each)).map(servedState);
    return JSON.stringify([field.form.getAttribute("action"), about, field.name, isTicked(field) && field.value, served]);
  }

  function inWords(field) {
    const label = field.labels[0]?.firstChild?.textContent.trim() || field.labels[0]?.textContent.trim() || field.ariaLabel || "A field";
    if (isTicked(field)) return `${label}: ${field.checked ? "ticked" : "not ticked"}`;
    return `${label}: ${field.selectedOptions?.[0]?.text ?? field.value}`;
  }

  // A form that a script has drawn again no longer shows which of its values were typed.
  function canBeKept() {
    const hasFiles = [...document.querySelectorAll("input[type=file]")].some((each) => each.files.length);
    return !hasFiles && [...touched].every((each) => each.isConnected && (each.elements || isSimple(each)));
  }

  function keep() {
    const typed = fields().filter((field) => stateOf(field) !== servedState(field) && (field.type !== "radio" || field.checked));
    const entries = typed.map((field) => ({ key: keyOf(field), state: stateOf(field), words: inWords(field) }));
    sessionStorage.setItem(STORED, JSON.stringify({ address: here(), entries }));
  }

  function putBack({ key, state }) {
    const [field, twin] = fields().filter((each) => key.includes(JSON.stringify(each.name)) && keyOf(each) === key);
    if (!field || twin || field.disabled || (field.options && ![...field.options].some((each) => each.value === state))) return false;
    field[isTicked(field) ? "checked" : "value"] = state;
    for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    if (field.options || isTicked(field)) field.dispatchEvent(new Event("change", { bubbles: true }));
    return true;
  }

  document.addEventListener("DOMContentLoaded", () => {
    const kept = JSON.parse(sessionStorage.getItem(STORED));
    sessionStorage.removeItem(STORED);
    const left = kept?.address === here() ? kept.entries.filter((entry) => !putBack(entry)) : [];
    if (!left.length) return;
    const notice = document.querySelector("#not-put-back");
    notice.querySelector("ul").append(...left.map(({ words }) => Object.assign(document.createElement("li"), { textContent: words })));
    notice.hidden = false;
  });

  return { any: () => touched.size > 0, canBeKept, keep };
})();
