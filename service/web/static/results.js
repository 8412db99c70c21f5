// For results and jobs: copy buttons, and times in the reader's time zone.

document.addEventListener("click", async (event) => {
  event.target.closest("details.menu button")?.closest("details").removeAttribute("open");
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const box = document.getElementById(button.dataset.copy);
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
  } catch {
    if (!document.execCommand("copy")) return; // a page served without TLS has no navigator.clipboard
  }
  button.firstChild.textContent = "Copied";
  setTimeout(() => (button.firstChild.textContent = "Copy"), 2000);
});

function showLocalTimes() {
  for (const time of document.querySelectorAll("time[datetime]")) {
    const moment = new Date(time.dateTime);
    // Swedish writes a date and a time as every other page does, 2026-03-01 14:05, but has no names such as CST.
    const clock = moment.toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" });
    const parts = new Intl.DateTimeFormat("en-US", { timeZoneName: "short" }).formatToParts(moment);
    time.textContent = `${clock} ${parts.find((part) => part.type === "timeZoneName").value}`;
  }
}
showLocalTimes();
