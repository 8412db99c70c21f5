// What every page shares: menus, printing, signing in again and tables on a phone.

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(event.target) || event.target.closest("a")) menu.open = false;
  }
});

document.addEventListener("keydown", (event) => {
  const menu = event.key === "Escape" && event.target.closest("details.menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

window.addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("[data-open-in-print]")) fold.open = true;
  // A plot is drawn for the screen's width. A viewBox lets it scale to the width of the paper.
  for (const svg of document.querySelectorAll(".plot .main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
});
window.addEventListener("afterprint", () => {
  for (const svg of document.querySelectorAll(".plot .main-svg")) svg.removeAttribute("viewBox");
});

// Some browsers keep a page in memory for Back in spite of no-store. Its user may have signed out since.
window.addEventListener("pageshow", (event) => {
  if (!event.persisted || !document.querySelector('form[action="/sign-out"]')) return;
  document.body.hidden = true;
  location.replace(location.pathname + location.search);
});

// A form that was held while its user signed in. Reloading the page, or going back to it, must not send it twice.
if (performance.getEntriesByType("navigation")[0]?.type === "navigate") document.querySelector("[data-press-once]")?.click();

// For a script that has posted a form: what to tell the user if the session had ended, or else null.
window.signedOutNotice = (answer) => {
  if (!answer.redirected || !new URL(answer.url).pathname.startsWith("/sign-in")) return null;
  const link = Object.assign(document.createElement("a"), { href: "/sign-in", target: "_blank", textContent: "Sign in again in a new tab" });
  const notice = document.createElement("span");
  notice.append("Your sign-in has ended, so nothing was sent. ", link, ", then come back and try once more. All that you entered is still here.");
  return notice;
};

// On a phone, each row of such a table is a card, in which a cell must name its own column.
window.labelCards = () => {
  for (const table of document.querySelectorAll(".as-cards > table")) {
    const labels = [...table.tHead.rows[0].cells].map((heading) => heading.textContent.trim());
    for (const cell of table.querySelectorAll("tbody td")) cell.dataset.label = labels[cell.cellIndex];
  }
};
window.labelCards();
