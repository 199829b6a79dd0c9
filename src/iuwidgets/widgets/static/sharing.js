// "Copy link" and "Embed", for the app and the site. `address` gives the view's full address.

function addSharing(tools, bar, address) {
  // What suits the sender's screen, such as a projector's large type, is not passed on.
  const shared = () => {
    const url = address();
    url.search = url.search.slice(1).split("&").filter((part) => !/^(projector|theme|embed|reopen)=/.test(part)).join("&");
    return url;
  };
  const copy = button(tools, "Copy link", async () => {
    try {
      await navigator.clipboard.writeText(shared());
      copy.textContent = "Link copied";
      setTimeout(() => { copy.textContent = "Copy link"; }, 1500);
    } catch {
      prompt("A link to what you see:", shared());
    }
  });

  const box = element("label", "iu-embedding", null, "To show this view without its frame, paste this into slides or a learning platform:");
  const code = Object.assign(element("textarea", "", box), { readOnly: true, rows: 3 });
  const write = () => {
    const url = shared(), frame = element("iframe");
    url.search += `${url.search ? "&" : ""}embed=1`;
    Object.assign(frame, { src: url, title: document.querySelector(".iu-stage h2")?.textContent ?? document.title, width: "100%", height: 680 });
    frame.style.border = 0;
    code.value = frame.outerHTML;
  };
  const show = (shown) => {
    box.hidden = !shown;
    embed.setAttribute("aria-expanded", shown);
  };
  const embed = button(tools, "Embed", () => {
    show(box.hidden);
    write();
    code.select();
  });
  bar.after(box);
  show(false);
  // Call this when the view changes.
  return () => box.hidden || write();
}
