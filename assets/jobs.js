// Long runs on the server (see dashboard/jobs.py): their tokens, and the bar that shows and stops one.
(() => {
  const jobs = new Map(); // By what is being computed, so that panels that need the same run share it.

  const POLL_MS = 250;
  const { make, button } = critwin;

  // The body is JSON, or a piece of a file. Without one, it only reads.
  critwin.post = async (route, content) => {
    const isBytes = content instanceof ArrayBuffer;
    const headers = { "Content-Type": isBytes ? "application/octet-stream" : "application/json" };
    const keepalive = ["stop", "discard"].includes(route); // These are also sent as the page closes.
    try {
      const reply = await fetch(`api/${route}`, { method: content ? "POST" : "GET", headers, body: isBytes ? content : JSON.stringify(content), keepalive });
      if (reply.status === 401) location.reload(); // That leads through the sign-in page, back to this view.
      if (reply.status === 413) return { error: "A proxy in front of critwin refused this as too large. It must allow requests of 8 MB." };
      return await reply.json();
    } catch {
      return { error: "The server did not answer. Check that critwin is still running.", unanswered: true };
    }
  };

  function forget(key) {
    if (jobs.get(key)?.pending) critwin.post("stop", { token: jobs.get(key).token });
    jobs.delete(key);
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

    // A job that no panel waits for. `ended` gives its value or error; `stop` gives it up without a trace.
    run(route, asked, bar, again) {
      const token = this.newToken();
      let [dropped, pending] = [false, true];
      const follow = async () => {
        this.showBar(bar, { status: "running", message: "Starting", share: 0 }, token);
        while (pending) {
          const state = await critwin.post(route, { ...asked, token });
          if (dropped) return { dropped };
          this.showBar(bar, state, token, again);
          pending = this.isPending(state);
          if (!pending) return { value: state.value, error: state.status === "failed" ? state.message : state.error };
          await new Promise((resume) => setTimeout(resume, POLL_MS));
        }
      };
      const stop = () => {
        if (pending) critwin.post("stop", { token });
        dropped = true;
      };
      return { ended: follow(), stop, token };
    },

    // The parts stay in place while the job runs, so that the Stop button keeps the keyboard's focus.
    showBar(bar, state, token, again, stop = () => critwin.post("stop", { token })) {
      const look = this.isPending(state) ? `pending ${token}` : state?.status === "stopped" ? "stopped" : "";
      if (bar.dataset.look !== look) {
        bar.dataset.look = look;
        const text = make("span");
        if (!look) bar.replaceChildren();
        else if (look === "stopped") bar.replaceChildren(text, button("Run again", again));
        else bar.replaceChildren(text, make("progress"), button("Stop", stop));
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
