/* global TextDecoderStream */
/* exported Api */
"use strict";

/** The coordinator sends its status every second, so this much silence is a lost connection. */
const SILENCE_MS = 8000;

/** Calls the coordinator that served the page. The secret is kept for this tab only. */
class Api {
  static setSecret(secret) {
    sessionStorage.setItem("secret", secret);
  }

  /** Throws an Error with the server's cause, and its `status` if it answered. */
  static async send(target, options) {
    const secret = sessionStorage.getItem("secret");
    // A header holds bytes, one to a character.
    const token = secret && String.fromCharCode(...new TextEncoder().encode(secret));
    const headers = token ? {Authorization: `Bearer ${token}`} : {};
    const answer = await fetch(target, {headers, ...options});
    if (answer.ok) return answer;
    const {error} = await answer.json().catch(() => ({error: answer.statusText}));
    throw Object.assign(new Error(error.replace(/^request:\d+: /, "")), {status: answer.status});
  }

  static async get(target) {
    return (await Api.send(target)).json();
  }

  static async post(target, body) {
    return (await Api.send(target, {method: "POST", body: JSON.stringify(body)})).json();
  }

  /**
   * Calls `onEvent(name, data)` until the stream ends or fails. EventSource is of no use here, as
   * it cannot send the secret.
   */
  static async follow(target, onEvent) {
    const stop = new AbortController();
    let watchdog = setTimeout(() => stop.abort(), SILENCE_MS);
    try {
      const answer = await Api.send(target, {signal: stop.signal});
      const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
      let pending = "";
      for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
        clearTimeout(watchdog);
        watchdog = setTimeout(() => stop.abort(), SILENCE_MS);
        const events = (pending + piece.value).split("\n\n");
        pending = events.pop();
        for (const event of events) {
          const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(event);
          onEvent(name, JSON.parse(data));
        }
      }
    } finally {
      clearTimeout(watchdog);
      stop.abort();
    }
  }
}
