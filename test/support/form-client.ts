const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#39;": "'" };
const unescaped = (html) => html.replace(/&(amp|lt|gt|quot|#39);/g, (entity) => ENTITIES[entity]);

function attributes(tag) {
  const pairs = [...tag.matchAll(/\s([\w-]+)(?:="([^"]*)")?/g)];
  return Object.fromEntries(pairs.map(([, name, value = ""]) => [name, unescaped(value)]));
}

/** Each form's action, the names of its controls, and what it would send untouched. */
function formsIn(html) {
  return [...html.matchAll(/(<form[^>]*>)(.*?)<\/form>/gs)].map(([, tag, inner]) => {
    const controls = [...inner.matchAll(/<(?:input|select|textarea|button)[^>]*>/g)].map(([control]) => ({
      input: control.startsWith("<input"),
      ...attributes(control),
    }));
    const sent = controls.filter(
      (control) => control.input && control.name && (!/^(radio|checkbox)$/.test(control.type) || "checked" in control),
    );
    return {
      action: attributes(tag).action,
      controls,
      names: controls.map((control) => control.name),
      values: sent.map((control) => [control.name, control.value ?? ""]),
    };
  });
}

/**
 * A browser without JavaScript: it keeps cookies, follows redirects within `origin` and never leaves it.
 * A page is `{ status, url, path, headers, html, text, forms, leftFor, submit }`.
 */
export function formClient(origin, extraHeaders = {}) {
  const cookies = new Map();

  async function request(address, init = {}) {
    const url = new URL(address, origin);
    if (url.origin !== origin) throw new Error(`${url.origin} is not the server under test`);
    const cookie = [...cookies].map((pair) => pair.join("=")).join("; ");
    const headers = { accept: "text/html", cookie, ...extraHeaders, ...init.headers };
    const response = await fetch(url, { ...init, headers, redirect: "manual" });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value) cookies.set(name, value);
      else cookies.delete(name);
    }
    const html = await response.text();
    const next = response.headers.has("location") ? new URL(response.headers.get("location"), url) : undefined;
    if (next?.origin === origin && init.redirect !== "manual") return request(next);
    const forms = formsIn(html);
    return {
      status: response.status,
      url,
      path: url.pathname,
      headers: response.headers,
      html,
      text: unescaped(html.replace(/<[^>]*>/g, " ")).replace(/\s+/g, " "),
      forms,
      /** Where a redirect that was not followed points. */
      leftFor: next,
      /** Sends the first form that has all these fields. A list repeats its field; undefined leaves it out. */
      submit(fields = {}, options = {}) {
        const form = forms.find(({ names }) => Object.keys(fields).every((name) => names.includes(name)));
        if (!form) throw new Error(`No form at ${url.pathname} has ${Object.keys(fields)}: ${html}`);
        const kept = form.values.filter(([name]) => !(name in fields));
        return post(form.action ?? url, [...kept, ...pairsOf(fields)], options);
      },
    };
  }

  function pairsOf(fields) {
    return Object.entries(fields).flatMap(([name, value]) => [value ?? []].flat().map((each) => [name, each]));
  }

  function post(address, fields, options = {}) {
    const body = new URLSearchParams(Array.isArray(fields) ? fields : pairsOf(fields));
    return request(address, { method: "POST", body, ...options, headers: { origin, ...options.headers } });
  }

  return { cookies, get: request, post };
}
