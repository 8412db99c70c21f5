// The import form. The files stay in the browser, and are sent for each check and again to confirm.
(() => {
  "use strict";

  const form = document.getElementById("import");
  if (!form) return;
  const [picker, list, review, working] = ["files", "chosen", "review", "working"].map((id) => document.getElementById(id));
  const files = new Map(); // by name, in the order given: a later file corrects an earlier one
  let checking = null;
  let confirming = false;

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  function showFault(content) {
    const notice = element("div", { className: "notice bad", role: "alert" });
    notice.appendChild(element("div")).append(content);
    review.querySelector(":scope > .notice")?.remove();
    review.prepend(notice);
  }

  function listFiles() {
    list.hidden = !files.size;
    list.replaceChildren();
    for (const file of files.values()) {
      const remove = element("button", { type: "button", className: "small", textContent: "Remove", ariaLabel: `Remove ${file.name}` });
      remove.onclick = () => {
        files.delete(file.name);
        picker.focus();
        filesChanged();
      };
      const size = element("span", { className: "hint", textContent: `${Math.ceil(file.size / 1000).toLocaleString("en-US")} kB` });
      list.appendChild(element("li", { textContent: file.name })).append(size, remove);
    }
  }

  function filesChanged() {
    listFiles();
    form.classList.add("changed");
    if (!files.size) {
      checking?.abort();
      review.replaceChildren();
    } else if (!form.elements.name || form.elements.name.reportValidity()) {
      send("check");
    }
  }

  function add(chosen) {
    if (confirming) return;
    for (const file of chosen) files.set(file.name, file);
    picker.value = ""; // so that a file can be chosen again once it is corrected
    filesChanged();
  }

  async function show(answer) {
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const reviewed = page.getElementById("review");
    if (!reviewed?.querySelector("section")) {
      // Show only the error, so that the user's choices in the mapping are kept for the next try.
      return showFault(page.querySelector("[role=alert]")?.textContent.trim() ?? `The service answered ${answer.status}.`);
    }
    const opened = [...review.querySelectorAll("details[id][open]")].map((each) => each.id);
    review.replaceChildren(...reviewed.childNodes);
    window.labelCards();
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    form.classList.remove("changed");
  }

  // `box` is the box whose tick asked for this check. Its successor gets the focus back.
  async function send(step, box = null) {
    if (confirming) return;
    const body = new FormData(form);
    body.delete("files");
    for (const file of files.values()) body.append("files", file);
    body.set("step", step);
    const address = new URL(form.action);
    if (step !== "confirm") address.searchParams.set("dry_run", "true"); // so that it does not queue with the writes
    checking?.abort();
    const mine = (checking = new AbortController());
    confirming = step === "confirm";
    review.ariaBusy = review.inert = true;
    working.textContent = confirming ? "Importing…" : "Reading the files…";
    working.scrollIntoView({ block: "nearest" });
    try {
      const answer = await fetch(address, { method: "POST", body, headers: { Accept: "text/html" }, signal: mine.signal });
      const signedOut = window.signedOutNotice(answer);
      if (signedOut) return showFault(signedOut);
      if (answer.redirected) return location.assign(answer.url);
      await show(answer);
    } catch {
      if (!mine.signal.aborted) showFault("The files could not be sent. If you have changed a file since you chose it, choose it again.");
    } finally {
      if (checking === mine) {
        confirming = review.ariaBusy = review.inert = false;
        working.textContent = "";
        const boxes = [...review.querySelectorAll("[data-checks]")];
        (boxes.find((each) => each.name === box?.name && each.value === box.value) ?? review).focus();
      }
    }
  }

  picker.classList.add("listed");
  picker.addEventListener("change", () => add([...picker.files]));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(event.submitter?.value ?? "check");
  });
  form.addEventListener("change", (event) => {
    if (event.target.matches("select, [data-mapping], #time_zone")) form.classList.add("changed");
    if (event.target.matches("[data-checks]")) {
      form.classList.add("changed"); // until the review of what would now be stored has come
      send("check", event.target);
    }
  });

  // Accept a drop anywhere on the page. Otherwise the browser would open a file that missed the drop area.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      form.classList.toggle("dragging", type === "dragover");
      if (type === "drop") add([...event.dataTransfer.files]);
    });
  }

  const zone = form.elements.time_zone;
  if (zone) {
    zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
    zone.list.append(...Intl.supportedValuesOf("timeZone").map((value) => element("option", { value })));
  }
})();
