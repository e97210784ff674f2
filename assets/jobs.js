// Long runs on the server (see dashboard/jobs.py): their tokens, and the bar that shows and stops one.
(() => {
  const jobs = new Map(); // By what is being computed, so that panels that need the same run share it.

  critwin.post = async (route, body) => {
    const headers = { "Content-Type": "application/json" };
    try {
      const reply = await fetch(`api/${route}`, { method: "POST", headers, body: JSON.stringify(body), keepalive: route === "stop" });
      return await reply.json();
    } catch {
      return { error: "The server did not answer. Check that critwin is still running, then reload this page." };
    }
  };

  function forget(key) {
    if (jobs.get(key)?.pending) critwin.post("stop", { token: jobs.get(key).token });
    jobs.delete(key);
  }

  function button(label, action) {
    return Object.assign(document.createElement("button"), { textContent: label, onclick: action });
  }

  critwin.jobs = {
    newToken: () => crypto.getRandomValues(new Uint32Array(4)).join("-"),

    get(key) {
      if (!jobs.has(key)) jobs.set(key, { token: this.newToken(), pending: true });
      return jobs.get(key);
    },

    forget,
    keepOnly: (keys) => [...jobs.keys()].filter((key) => !keys.includes(key)).forEach(forget),
    isPending: (state) => ["queued", "running"].includes(state?.status),

    // The parts stay in place while the job runs, so that the Stop button keeps the keyboard's focus.
    showBar(bar, state, token, again) {
      const look = this.isPending(state) ? `pending ${token}` : state?.status === "stopped" ? "stopped" : "";
      if (bar.dataset.look !== look) {
        bar.dataset.look = look;
        const text = document.createElement("span");
        if (!look) bar.replaceChildren();
        else if (look === "stopped") bar.replaceChildren(text, button("Run again", again));
        else bar.replaceChildren(text, document.createElement("progress"), button("Stop", () => critwin.post("stop", { token })));
      }
      if (!look) return;
      const soFar = state.version ? " Showing the best so far." : "";
      const running = look === "stopped" ? state.message + soFar : `${state.message}…${soFar}`;
      bar.firstChild.textContent = state.status === "queued" ? "Queued: the server is busy with other work." : running;
      if (look !== "stopped") bar.children[1].value = state.share;
    },
  };

  addEventListener("pagehide", () => critwin.jobs.keepOnly([]));
})();
