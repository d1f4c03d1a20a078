// Requests to the service.

import { announce } from "./scope.js";

const TIMEOUT_MS = 20_000;

/** Announces "unauthenticated" when the login has ended. */
export const connection = new EventTarget();
let csrfToken = "";

/** `status` is 0 unless Wardcast itself answered: a proxy's or a portal's page is not a refusal. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail[0].toUpperCase() + problem.detail.slice(1));
    this.status = status;
    this.problem = problem;
  }
}

/** A template tag that escapes each value: path`/v1/sessions/${id}`. */
export function path(parts, ...values) {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export function withQuery(url, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  const given = pairs.filter(([, value]) => value != null && value !== "");
  return given.length ? `${url}?${new URLSearchParams(given)}` : url;
}

export const get = (url, query) => request("GET", withQuery(url, query));
export const post = (url, body) => request("POST", url, { body });

/** A page's own polling, which does not postpone the idle logout. */
export const poll = (url, query) => request("GET", withQuery(url, query), { background: true });

export async function allItems(url, query, read = get) {
  const items = [];
  let cursor = null;
  do {
    const page = await read(url, { ...query, cursor });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

/** For `.catch()` where a failed request is simply tried again later. Faults in our own code still surface. */
export function ignoreApiError(error) {
  if (!(error instanceof ApiError)) throw error;
}

export async function request(method, url, options = {}) {
  try {
    return await exchange(method, url, options);
  } catch (error) {
    if (error.status === 401 && !url.startsWith("/auth/")) announce(connection, "unauthenticated");
    if (error.problem?.code !== "csrf") throw error;
    // The page was opened offline, or another tab has logged in since.
    await request("GET", "/v1/me");
    return exchange(method, url, options);
  }
}

async function exchange(method, url, options) {
  const { background, asFile, keepalive, timeout = TIMEOUT_MS } = options;
  let { body } = options;
  const headers = { "X-CSRF-Token": csrfToken };
  if (background) headers["X-Wardcast-Background"] = "1";
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response, answer;
  try {
    response = await fetch(url, {
      method,
      headers,
      body,
      keepalive,
      redirect: "error",
      signal: AbortSignal.timeout(timeout),
    });
    if (response.ok && asFile) return await response.blob();
    answer = response.status === 204 && method !== "GET" ? {} : await response.json();
  } catch {
    throw unreachable();
  }
  if (response.ok) {
    csrfToken = answer.csrf_token ?? csrfToken;
    return answer;
  }
  throw response.headers.get("Content-Type") === "application/problem+json" && answer.detail
    ? new ApiError(response.status, answer)
    : unreachable();
}

const unreachable = () => new ApiError(0, { detail: "Wardcast cannot be reached. Check the network." });
