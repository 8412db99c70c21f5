// Keeps a job's page, and the list of jobs, up to date.
(() => {
  "use strict";

  const byId = (id) => document.getElementById(id);
  const parsed = (html) => new DOMParser().parseFromString(html, "text/html");
  const RETRY_MS = 3000;
  const LIST_MS = 1500;

  function show(part) {
    for (const id of ["progress", "estimates"]) {
      const hadFocus = byId(id).contains(document.activeElement);
      byId(id).replaceWith(part.getElementById(id));
      if (hadFocus) byId(id).querySelector("[tabindex]")?.focus({ preventScroll: true });
    }
    const [plot, fresh] = [byId("tightening"), part.getElementById("tightening")].map((at) => at.querySelector(".plot"));
    if (plot && fresh) return window.redrawPlot(plot, fresh);
    if (!fresh) return;
    byId("tightening").replaceWith(fresh.closest("#tightening"));
    window.drawPlots();
  }

  // A browser opens at most six connections to a host, so a hidden tab closes its event stream.
  function watch(address) {
    let events;
    function connect() {
      events?.close();
      if (document.hidden) return;
      events = new EventSource(address);
      events.onmessage = ({ data }) => {
        const { html, ended } = JSON.parse(data);
        byId("lost").hidden = true;
        if (!ended) return show(parsed(html));
        events.close();
        location.reload();
      };
      events.onerror = () => {
        byId("lost").hidden = false;
        if (events.readyState === EventSource.CLOSED) setTimeout(connect, RETRY_MS);
      };
    }
    document.addEventListener("visibilitychange", connect);
    connect();
  }

  const ticked = () => [...document.querySelectorAll("#ticked input:checked")];

  function allowComparing() {
    if (byId("compare")) byId("compare").disabled = ticked().length !== 2;
  }

  async function refreshList() {
    if (!document.querySelector("#ticked [data-unfinished]")) return;
    await new Promise((resolve) => setTimeout(resolve, LIST_MS));
    const html = document.hidden ? "" : await fetch(location.href).then((answer) => answer.text(), () => "");
    const fresh = parsed(html).getElementById("ticked");
    if (fresh) {
      const [kept, focused] = [ticked().map((box) => box.id), document.activeElement.id];
      byId("ticked").replaceWith(fresh);
      for (const id of kept) byId(id)?.click();
      byId(focused)?.focus({ preventScroll: true });
      showLocalTimes();
      allowComparing();
    }
    refreshList();
  }

  // Back shows the page as it was stored. With its old token, Run again would open the job that it last started.
  addEventListener("pageshow", () => {
    const words = crypto.getRandomValues(new Uint32Array(4));
    if (byId("once")) byId("once").value = [...words].map((word) => word.toString(16)).join("");
  });

  if (byId("live")) watch(byId("live").dataset.events);
  document.addEventListener("change", allowComparing);
  allowComparing();
  refreshList();
})();
